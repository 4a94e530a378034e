/** Green Button (NAESB ESPI) XML: an Atom feed whose entries are tied together by links. */
import { SECOND_MS, counted } from '@app/core';
import { parseNumber, parseStamp, readXml } from '@app/table';
import { type Attempt, option, unreadable } from '../attempt.js';
import { type Channel, MAX_VALUES, NumberList, type Role, sorted, spacingOf, tooMany } from '../channel.js';
import { joinTurns } from '../labels.js';
import { LocalTime } from '../local-time.js';
import { MeterFilter } from '../tracks.js';
import { traitsOf } from '../vocabulary.js';

const MAX_ENTRIES = 100_000;
const RESOURCES = new Set(['UsagePoint', 'MeterReading', 'ReadingType', 'IntervalBlock']);
const FIELDS = new Set([
  'kind',
  'uom',
  'flowDirection',
  'powerOfTenMultiplier',
  'intervalLength',
  'accumulationBehaviour',
  'commodity',
]);
/** ESPI's UnitSymbolKind. */
const UNITS: Record<string, string> = { 72: 'Wh', 38: 'W', 73: 'varh', 63: 'var', 29: 'V' };
const [REVERSE, NET] = ['19', '4'];
/** bulkQuantity, cumulative and summation. */
const COUNTING = ['1', '3', '9'];

interface Entry {
  resource?: string;
  self?: string;
  up?: string;
  related: string[];
  fields: Partial<Record<string, string>>;
  /** Its readings' places in the feed's lists. */
  from: number;
  to: number;
}

interface Feed {
  entries: Entry[];
  starts: NumberList;
  lengths: NumberList;
  values: NumberList;
}

export async function readGreenButton(text: AsyncIterable<string>, attempt: Attempt): Promise<Channel[]> {
  const feed = await readFeed(text);
  if (feed.starts.length === 0) throw unreadable('the XML holds no Green Button interval readings');
  attempt.findings.zone = new LocalTime(attempt).zone.name;
  attempt.findings.zoneFrom = 'offsets';
  const channels = [...blocksByType(feed, attempt)].flatMap(
    ([type, blocks]) => channelOf(type, blocks, feed) ?? [],
  );
  // Totals by day, net flow and demand often come beside the interval data that they are made from.
  const best = (role: Role) =>
    joinTurns(channels.filter((channel) => channel.role === role)).sort((a, b) => rankOf(a) - rankOf(b));
  const [imports, exports] = [best('import'), best('export')];
  if (imports.length + exports.length === 0)
    throw unreadable('the feed holds no electricity readings, only gas, water or others');
  if (imports.length > 1 || exports.length > 1)
    attempt.warn('The feed holds several series for one direction; the finest one of energy is read.');
  const netOnly = imports[0]?.name.startsWith('net');
  return [imports, netOnly ? [] : exports, best('reactive'), best('voltage')].flatMap((pool) =>
    pool.slice(0, 1),
  );
}

async function readFeed(text: AsyncIterable<string>): Promise<Feed> {
  const feed: Feed = {
    entries: [],
    starts: new NumberList(),
    lengths: new NumberList(),
    values: new NumberList(),
  };
  const fresh = (): Entry => ({ related: [], fields: {}, from: feed.starts.length, to: 0 });
  let entry = fresh();
  let reading: { start: number; duration: number; value: number } | undefined;
  const closeEntry = () => {
    if (entry.resource && feed.entries.push({ ...entry, to: feed.starts.length }) > MAX_ENTRIES)
      throw unreadable(`the feed has more than the limit of ${MAX_ENTRIES} entries`);
    entry = fresh();
  };
  await readXml(text, {
    open(name, { rel, href }) {
      // Some feeds put several resources in one entry, and some have no entries at all.
      if (name === 'entry' || (RESOURCES.has(name) && entry.resource && entry.resource !== name))
        closeEntry();
      if (RESOURCES.has(name)) entry.resource = name;
      else if (name === 'IntervalReading') reading = { start: NaN, duration: NaN, value: NaN };
      else if (name === 'link' && href && (rel === 'self' || rel === 'up')) entry[rel] = href;
      else if (name === 'link' && href && entry.related.length < 100) entry.related.push(href);
    },
    close(name, content) {
      if (name === 'entry') closeEntry();
      else if (!reading) {
        if (FIELDS.has(name)) entry.fields[name] ??= content.trim();
      } else if (name === 'start') reading.start = secondsOf(content.trim());
      else if (name === 'duration' || name === 'value') reading[name] = parseNumber(content.trim());
      else if (name === 'IntervalReading') {
        if (!(reading.start > 0 && reading.start < 7e9))
          throw unreadable(`interval reading ${feed.starts.length + 1} has no valid start`);
        if (feed.starts.length === MAX_VALUES) throw tooMany();
        feed.starts.push(Math.round(reading.start * SECOND_MS));
        feed.lengths.push(reading.duration * SECOND_MS);
        feed.values.push(reading.value);
        reading = undefined;
      }
    },
  });
  closeEntry();
  return feed;
}

/** The blocks of one electricity meter, by the ReadingType that the links lead to, or else the nearest one. */
function blocksByType({ entries }: Feed, attempt: Attempt): Map<Entry | undefined, Entry[]> {
  const of = (resource: string) => entries.filter((entry) => entry.resource === resource);
  const owners = new Map(
    entries.flatMap((entry) =>
      entry.related.map((href) => [`${entry.resource ?? ''} ${href}`, entry] as const),
    ),
  );
  const ownerOf = (resource: string, entry: Entry | undefined) =>
    owners.get(`${resource} ${entry?.up ?? ''}`) ??
    owners.get(`${resource} ${entry?.self ?? ''}`) ??
    owners.get(`${resource} ${entry?.self?.replace(/\/[^/]*$/, '') ?? ''}`);
  const types = new Map(of('ReadingType').map((type) => [type.self, type]));
  const points = new Map(of('UsagePoint').map((point, i) => [point, String(i + 1)]));
  const meters = new MeterFilter(attempt);
  const byType = new Map<Entry | undefined, Entry[]>();
  let nearest = of('ReadingType')[0];
  for (const entry of entries) {
    if (entry.resource === 'ReadingType') nearest = entry;
    if (entry.resource !== 'IntervalBlock') continue;
    const meterReading = ownerOf('MeterReading', entry);
    const point = ownerOf('UsagePoint', meterReading);
    // A usage point's title is often an address, so it goes by its place in the feed.
    if (point && ((point.fields.kind ?? '0') !== '0' || !meters.takes(points.get(point) ?? ''))) continue;
    const type = meterReading?.related.map((href) => types.get(href)).find((found) => found) ?? nearest;
    const blocks = byType.get(type) ?? [];
    byType.set(type, blocks);
    blocks.push(entry);
  }
  meters.finish(byType.size > 0);
  if (byType.has(undefined) && !attempt.options.unit)
    attempt.warn(
      `The feed has no ReadingType, so its ${counted(byType.get(undefined)?.length ?? 0, 'block')} count as Wh; else give ${option('unit')}.`,
    );
  return byType;
}

function channelOf(type: Entry | undefined, blocks: Entry[], feed: Feed): Channel | undefined {
  const {
    uom = '72',
    flowDirection,
    powerOfTenMultiplier,
    intervalLength,
    accumulationBehaviour = '',
    commodity,
  } = type?.fields ?? {};
  const unit = UNITS[uom];
  // Commodity 7 is natural gas, which some utilities bill in Wh.
  if (!unit || commodity === '7') return undefined;
  const [starts, lengths, read] = [feed.starts.view(), feed.lengths.view(), feed.values.view()];
  const [timesMs, endsMs, values] = [new NumberList(), new NumberList(), new NumberList()];
  const factor = 10 ** (parseNumber(powerOfTenMultiplier ?? '') || 0);
  for (const { from, to } of blocks)
    for (let i = from; i < to; i++) {
      timesMs.push(starts[i] ?? NaN);
      endsMs.push((starts[i] ?? NaN) + ((lengths[i] ?? 0) || Number(intervalLength) * SECOND_MS));
      values.push((read[i] ?? NaN) * factor);
    }
  const direction = flowDirection === REVERSE ? 'export' : 'import';
  const counts = COUNTING.includes(accumulationBehaviour);
  const traits = { ...traitsOf(unit), direction, counts } as const;
  const role = traits.kind === 'reactive' || traits.kind === 'voltage' ? traits.kind : direction;
  const name = `${flowDirection === NET ? 'net' : flowDirection === REVERSE ? 'reverse' : 'forward'} ${unit}`;
  const meaning = counts ? undefined : traits.unit?.energy ? 'energy' : 'mean-power';
  return sorted<Channel>({
    name,
    role,
    traits,
    meaning,
    stamp: 'start',
    timesMs: timesMs.view(),
    endsMs: endsMs.view(),
    values: values.view(),
  });
}

/** Lower is better. */
function rankOf({ name, traits, timesMs }: Channel): number {
  const stepMs = spacingOf(timesMs).stepMs || 1e10;
  return (
    (traits.unit?.energy ? 0 : 1e12) + stepMs + (name.startsWith('net') ? 1 : 0) + (traits.counts ? 2 : 0)
  );
}

function secondsOf(text: string): number {
  if (/^[\d.]+$/.test(text))
    return Number(text) / (text.length === 13 && !text.includes('.') ? SECOND_MS : 1);
  const { date, timeMs = 0, offsetMs = 0 } = parseStamp(text) ?? {};
  return ((date?.ymd ?? NaN) + timeMs - offsetMs) / SECOND_MS;
}
