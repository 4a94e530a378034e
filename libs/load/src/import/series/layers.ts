/** Turns channels into series without gaps, and says what had to be made up. */
import { DAY_MS, counted, isoTime, quoted } from '@app/core';
import { type Attempt, ambiguous, option, unreadable } from '../attempt.js';
import type { Channel } from '../channel.js';
import { joinTurns } from '../labels.js';
import { type Measured, measured } from '../meaning.js';
import { type ChannelSummary, type Gap, formatKWh, formatSpan } from '../summary.js';
import { type Layers, totalsOf } from './assemble.js';
import { counterSeries } from './counter.js';
import { RULE_TEXTS, filled, gapsOf, lengthMsOf, meanAt } from './gaps.js';
import { intervalSeries, pointSeries, stepOf, withoutRepeats } from './intervals.js';
import type { Series, Span } from './series.js';

export interface Layered {
  layers: Layers;
  channels: ChannelSummary[];
  gaps: Gap[];
  /** What the gap rule added. */
  filled: { importWh: number; exportWh: number };
}

interface Part {
  summary: ChannelSummary;
  series: Series;
  stepMs: number;
  bridged: Span[];
}

export function layered(read: Channel[], attempt: Attempt): Layered {
  const parts = measured(usable(read, attempt), attempt).map((channel) => partOf(channel, attempt));
  const active = parts.filter(({ summary, series }) => isActive(summary) && series.means.length > 0);
  if (active.length === 0) throw unreadable('a counter needs two readings or more to give any energy');
  const before = totalsOf(active.map(({ series }) => series));
  for (const part of active) zeroWhileOtherFlows(part, active, attempt);
  warnOfShortParts(active, attempt);
  const gaps = active.flatMap((part) => fill(part, attempt));
  const seriesOf = (role: string) => parts.filter(({ summary }) => summary.role === role);
  const layers = {
    active: active.map(({ series }) => series),
    reactive: seriesOf('reactive').map(({ series, stepMs }) => filled(series, stepMs, 'like-day')),
    voltage: seriesOf('voltage').map(({ series }) => series),
  };
  const after = totalsOf(layers.active);
  const added = { importWh: after.importWh - before.importWh, exportWh: after.exportWh - before.exportWh };
  return { layers, channels: parts.map(({ summary }) => summary), gaps, filled: added };
}

function isActive({ role }: { role: string }): boolean {
  return role === 'import' || role === 'export';
}

function usable(read: Channel[], attempt: Attempt): Channel[] {
  const hasValues = ({ values }: Channel) => values.some((value) => !Number.isNaN(value));
  const channels = read.filter(hasValues);
  if (!channels.some(isActive)) throw unreadable('the file has no readings of power or energy');
  for (const channel of read)
    if (isActive(channel) && !channels.includes(channel))
      attempt.warn(`${quoted(channel.name)} has no values, and is left out.`);
  if (
    channels.some(({ role, traits }) => role === 'export' && traits.place === 'site') &&
    channels.some(({ role }) => role === 'import')
  )
    attempt.warn(
      'Consumption counts as import and generation as export; the file does not say how much was used on the spot.',
    );
  const single = channels.map((channel) => withoutRepeats(channel, attempt));
  return attempt.preset?.onChange
    ? single
    : joinTurns(single).map((channel) => withoutRepeats(channel, attempt));
}

function partOf(channel: Measured, attempt: Attempt): Part {
  const { name, role, unit, meaning } = channel;
  const stepMs = stepOf(channel, attempt);
  const { series, bridged } =
    meaning === 'counter'
      ? counterSeries(channel, stepMs, attempt)
      : {
          series: (meaning === 'point-power' ? pointSeries : intervalSeries)(channel, stepMs, attempt),
          bridged: [],
        };
  if (signOf(channel, series, attempt) < 0) series.means.forEach((mean, i) => (series.means[i] = -mean));
  if (series.means.some((mean) => Math.abs(mean) > 1e13))
    throw ambiguous(`${quoted(name)} comes to more power than any grid has`, 'unit');
  const stamp =
    meaning === 'counter' || meaning === 'point-power' ? 'point' : channel.endsMs ? 'both' : channel.stamp;
  return {
    summary: {
      name,
      role,
      unit: unit.name,
      meaning,
      stamp,
      step: formatSpan(stepMs),
      readings: channel.values.length,
    },
    series,
    stepMs,
    bridged,
  };
}

/** Export may be written with either sign. */
function signOf({ role, traits, name }: Channel, series: Series, attempt: Attempt): number {
  if (role === 'voltage') return 1;
  if (role === 'reactive') return traits.direction === 'export' ? -1 : 1;
  const { importWh: positive, exportWh: negative } = totalsOf([series]);
  const { positive: told } = attempt.options;
  if (role === 'export')
    return told === 'import' && traits.place !== 'grid' ? 1 : negative > positive && !told ? 1 : -1;
  if (!told && positive === 0 && negative > 0)
    attempt.warn(
      `${quoted(name)} is never positive, and so is all export; if it is consumption, give ${option('positive', 'export')}.`,
    );
  return told === 'export' ? -1 : 1;
}

/** Some files write only the direction that flows, and never a zero. */
function zeroWhileOtherFlows({ series, summary }: Part, active: Part[], attempt: Attempt): void {
  const others = active.filter((other) => other.summary.role !== summary.role);
  if (others.length === 0 || series.means.includes(0)) return;
  const { edgesMs, means } = series;
  const otherFlows = (i: number) =>
    Number.isNaN(means[i]) && others.some((other) => Math.abs(meanAt(other.series, edgesMs[i] ?? 0)) > 0);
  let silentMs = 0;
  for (let i = 0; i < means.length; i++)
    if (otherFlows(i)) silentMs += (edgesMs[i + 1] ?? 0) - (edgesMs[i] ?? 0);
  const othersAlwaysFlow = others.every((other) => !other.series.means.some((mean) => !mean));
  if (
    silentMs < (othersAlwaysFlow ? 0.3 : 0.15) * ((edgesMs.at(-1) ?? 0) - (edgesMs[0] ?? 0)) ||
    attempt.options.gaps
  )
    return;
  for (let i = 0; i < means.length; i++) if (otherFlows(i)) means[i] = 0;
  attempt.warn(
    `${quoted(summary.name)} is blank for ${formatSpan(silentMs)} while power flows the other way, and counts as zero then.`,
  );
}

/** A channel that begins late or ends early may be a new solar roof or a new tariff, so nothing is made up for it. */
function warnOfShortParts(active: Part[], attempt: Attempt): void {
  const spans = active.map(({ series: { edgesMs } }) => ({
    startMs: edgesMs[0] ?? 0,
    endMs: edgesMs.at(-1) ?? 0,
  }));
  const wholeMs =
    Math.max(...spans.map(({ endMs }) => endMs)) - Math.min(...spans.map(({ startMs }) => startMs));
  for (const [i, { startMs, endMs }] of spans.entries())
    if (endMs - startMs < wholeMs)
      attempt.warn(
        `${quoted(active[i]?.summary.name ?? '')} runs only from ${isoTime(startMs)} to ${isoTime(endMs)}, and counts as zero outside that.`,
      );
}

function fill(part: Part, attempt: Attempt): Gap[] {
  const { series, summary, bridged } = part;
  const gaps = gapsOf(series);
  const rule = attempt.options.gaps ?? attempt.preset?.gaps ?? 'like-day';
  const describe = (spans: Span[]) =>
    `${quoted(summary.name)} has ${counted(spans.length, 'gap')} of ${formatSpan(lengthMsOf(spans))} in all, the first from ${isoTime(spans[0]?.startMs ?? 0)}`;
  if (bridged.length > 0)
    attempt.warn(`${describe(bridged)}; the counter's advance is spread evenly over each.`);
  if (gaps.length > 0) {
    const [missingMs, wholeMs] = [lengthMsOf(gaps), (series.edgesMs.at(-1) ?? 0) - (series.edgesMs[0] ?? 0)];
    if (rule === 'refuse') throw ambiguous(describe(gaps), 'gaps', 'like-day, linear or zero');
    if (!attempt.options.gaps && missingMs > 366 * DAY_MS && missingMs > 0.9 * wholeMs)
      throw ambiguous(`${describe(gaps)}, which suggests a wrong date; mend it, or`, 'gaps', 'like-day');
    part.series = filled(series, part.stepMs, rule);
    const netWh = (some: Series) => Object.values(totalsOf([some])).reduce((a, b) => a + b);
    const added = formatKWh(netWh(part.series) - netWh(series));
    attempt.warn(
      `${describe(gaps)}; filled ${RULE_TEXTS[rule]}, which adds ${added} kWh. For another rule give ${option('gaps')}.`,
    );
  }
  const listed = (spans: Span[], filledBy: Gap['filledBy']) =>
    spans.map((span) => ({ ...span, channel: summary.name, filledBy }));
  return [...listed(gaps, rule), ...listed(bridged, 'counter')];
}
