/** Green Button: an Atom feed of NAESB ESPI resources, joined by their links. Elements stand in the schema's order. */
import { createHash } from 'node:crypto';
import { Decimal } from 'decimal.js';
import { DAY_MS, SECOND_MS, Zone, isoTime } from '@app/core';
import { CHANNELS, type Channel, type MeterPeriods, type Period } from '../history/period.repository.js';
import { ESTIMATED_BY } from '../validation/estimate.js';
import { startOf } from '../validation/period.js';
import { type ExportFormat, type ExportWriter, runsOf } from './format.js';
import { localTimeParameters } from './local-time-parameters.js';

const ROOT = '/espi/1_1/resource';
const FLOW_DIRECTIONS = { importKWh: 1, exportKWh: 19 };
/** ESPI's codes for valid, questionable, estimated by linear interpolation, and estimated from a reference day. */
const QUALITIES = { actual: 0, suspect: 10, line: 9, likeDay: 8 };

export const greenButton: ExportFormat = {
  type: 'application/atom+xml; charset=utf-8',
  open: (nowMs) => new FeedWriter(isoTime(nowMs)),
};

class FeedWriter implements ExportWriter {
  readonly fileName = 'green-button.xml';
  readonly head: string;
  readonly tail = '</feed>\n';
  /** The links of the shared resources that the feed has already. */
  private readonly written = new Set<string>();

  constructor(private readonly now: string) {
    this.head =
      '<?xml version="1.0" encoding="UTF-8"?>\n<feed xmlns="http://www.w3.org/2005/Atom">\n' +
      elements({
        id: urnOf(now),
        title: 'Flagfleet intervals',
        updated: now,
        author: '<name>Flagfleet</name>',
      }) +
      `<link rel="self" href="${ROOT}/Batch"/>\n`;
  }

  *meter({ meter, periods }: MeterPeriods): Generator<string> {
    const year = new Date(periods.at(-1)?.endMs ?? 0).getUTCFullYear();
    const localTime = `${ROOT}/LocalTimeParameters/${encodeURIComponent(meter.zone)}-${year}`;
    yield this.once(localTime, meter.zone, () => elements(localTimeParameters(Zone.of(meter.zone), year)));
    const usagePoint = `${ROOT}/RetailCustomer/1/UsagePoint/${encodeURIComponent(meter.id)}`;
    yield this.entry(usagePoint, meter.id, '<ServiceCategory><kind>0</kind></ServiceCategory>', [
      `${usagePoint}/MeterReading`,
      localTime,
    ]);
    for (const channel of CHANNELS)
      for (const minutes of new Set(periods.map((period) => period.minutes))) {
        const recorded = periods.filter(
          (period) => period.minutes === minutes && period[channel.field] !== null,
        );
        if (recorded.length > 0) yield* this.meterReading(usagePoint, channel, minutes, recorded);
      }
  }

  private *meterReading(
    usagePoint: string,
    { obis, field }: Channel,
    minutes: number,
    periods: Period[],
  ): Generator<string> {
    // Values are whole numbers: watt-hours, or thousandths of them for a meter that resolves more.
    const powerOfTenMultiplier = periods.some((period) => /\.\d{3}0*[1-9]/.test(period[field] ?? ''))
      ? -3
      : 0;
    const readingType = `${ROOT}/ReadingType/${obis}_${minutes}_${powerOfTenMultiplier}`;
    yield this.once(readingType, `${obis}, ${minutes} minutes`, () =>
      elements({
        accumulationBehaviour: 4,
        commodity: 1,
        dataQualifier: 12,
        flowDirection: FLOW_DIRECTIONS[field],
        intervalLength: minutes * 60,
        kind: 12,
        phase: 0,
        powerOfTenMultiplier,
        timeAttribute: 0,
        uom: 72,
      }),
    );
    const meterReading = `${usagePoint}/MeterReading/${obis}_${minutes}`;
    yield this.entry(meterReading, obis, '', [`${meterReading}/IntervalBlock`, readingType]);
    for (const day of runsOf(periods, (period) => Math.floor(startOf(period) / DAY_MS))) {
      const startMs = startOf(day[0]);
      const readings = day.map((period) =>
        intervalReading(period, period[field] ?? '0', powerOfTenMultiplier),
      );
      const interval = elements({ interval: timeSpan(startMs, day.at(-1)?.endMs ?? startMs) });
      yield this.entry(
        `${meterReading}/IntervalBlock/${startMs / SECOND_MS}`,
        '',
        `${interval}\n${readings.join('')}`,
      );
    }
  }

  private once(self: string, title: string, content: () => string): string {
    if (this.written.has(self)) return '';
    this.written.add(self);
    return this.entry(self, title, content());
  }

  /** A link ends in the kind of its resource and an id, and leads `up` to that kind. */
  private entry(self: string, title: string, content: string, related: string[] = []): string {
    const up = self.slice(0, self.lastIndexOf('/'));
    const kind = up.slice(up.lastIndexOf('/') + 1);
    const links = [['self', self], ['up', up], ...related.map((href) => ['related', href])];
    return (
      `<entry><id>${urnOf(self)}</id>${links.map(([rel = '', href = '']) => `<link rel="${rel}" href="${href}"/>`).join('')}` +
      `<title>${escaped(title)}</title><content type="application/xml"><${kind} xmlns="http://naesb.org/espi">${content}</${kind}></content>` +
      `${elements({ published: this.now, updated: this.now })}</entry>\n`
    );
  }
}

function intervalReading(period: Period, kWh: string, powerOfTen: number): string {
  const value = new Decimal(kWh).times(10 ** (3 - powerOfTen)).toFixed(0);
  return (
    `<IntervalReading><ReadingQuality><quality>${qualityOf(period)}</quality></ReadingQuality>` +
    `<timePeriod>${timeSpan(startOf(period), period.endMs)}</timePeriod><value>${value}</value></IntervalReading>\n`
  );
}

function qualityOf({ quality, status }: Period): number {
  if (quality !== 'estimated') return QUALITIES[quality];
  return status === ESTIMATED_BY.likeDay ? QUALITIES.likeDay : QUALITIES.line;
}

function timeSpan(startMs: number, endMs: number): string {
  return `<duration>${(endMs - startMs) / SECOND_MS}</duration><start>${startMs / SECOND_MS}</start>`;
}

/** The contents are XML already. */
function elements(contents: Record<string, string | number>): string {
  return Object.entries(contents)
    .map(([name, content]) => `<${name}>${content}</${name}>`)
    .join('');
}

function escaped(text: string): string {
  return text.replace(/[&<>]/g, (char) => `&#${char.charCodeAt(0)};`);
}

/** RFC 4122's namespace for URLs. */
const URL_NAMESPACE = Buffer.from('6ba7b8119dad11d180b400c04fd430c8', 'hex');

/** A version 5 UUID, so that a resource has the same id in every export. */
function urnOf(name: string): string {
  const hash = createHash('sha1').update(URL_NAMESPACE).update(name).digest();
  hash.writeUInt8((hash.readUInt8(6) & 0x0f) | 0x50, 6);
  hash.writeUInt8((hash.readUInt8(8) & 0x3f) | 0x80, 8);
  return `urn:uuid:${hash.toString('hex', 0, 16).replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-')}`;
}
