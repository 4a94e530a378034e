/** NEM12, the interval file of Australia's electricity market: a row for each channel and day of market time. */
import { createHash } from 'node:crypto';
import { DAY_MS, HOUR_MS, InputError, MINUTE_MS, quoted } from '@app/core';
import { CHANNELS, type Channel, type MeterPeriods, type Period } from '../history/period.repository.js';
import { ESTIMATED_BY } from '../validation/estimate.js';
import { startOf } from '../validation/period.js';
import { STATUS } from '../validation/status-bits.js';
import { type ExportFormat, type ExportWriter, runsOf } from './format.js';

/** Market time knows no daylight saving. */
const MARKET_OFFSET_MS = 10 * HOUR_MS;
/** A period must divide both the day and that offset. */
const LONGEST_MINUTES = 120;
const SUFFIXES = { importKWh: 'E1', exportKWh: 'B1' };

/** Quality, reason code and reason text. */
const ACTUAL = 'A,,';
const MISSING = 'N,,';
const INTERPOLATED = 'S17,0,Estimated by the head-end';
const LIKE_DAY = 'S14,0,Estimated by the head-end';
const POWER_FAILED = 'A,79,';
const CLOCK_SET = 'A,89,';
const DISTURBED = 'A,0,Marked as suspect';

export const nem12: ExportFormat = {
  type: 'text/csv; charset=utf-8',
  open: (nowMs) => new Nem12Writer(marketStamp(nowMs)),
};

class Nem12Writer implements ExportWriter {
  readonly fileName: string;
  readonly head: string;
  readonly tail = record(900);
  private readonly usedNmis = new Set<string>();

  constructor(private readonly now: string) {
    this.fileName = `NEM12#${now}#FLAGFLEET#USER.csv`;
    this.head = record(100, 'NEM12', now.slice(0, 12), 'FLAGFLEET', 'USER');
  }

  *meter({ meter, periods }: MeterPeriods): Generator<string> {
    const nmi = this.nmiOf(meter.id);
    const serial = (meter.serial ?? meter.address).replace(/[^A-Za-z0-9]/g, '').slice(-12);
    const channels = CHANNELS.filter(({ field }) => periods.some((period) => period[field] !== null));
    const configuration = channels.map(({ field }) => SUFFIXES[field]).join('');
    for (const [index, { field }] of channels.entries()) {
      const recorded = periods.filter((period) => period[field] !== null);
      for (const run of runsOf(recorded, (period) => period.minutes)) {
        const { minutes } = run[0];
        if (LONGEST_MINUTES % minutes !== 0)
          throw new InputError(
            'not-in-nem12',
            `NEM12 cannot hold the ${minutes}-minute periods of meter ${quoted(meter.id)}; export it as CSV`,
          );
        yield record(200, nmi, configuration, index + 1, SUFFIXES[field], 'N1', serial, 'kWh', minutes, '');
        for (const day of runsOf(run, marketDayOf)) yield this.day(day, field);
      }
    }
  }

  private day(periods: [Period, ...Period[]], field: Channel['field']): string {
    const periodMs = periods[0].minutes * MINUTE_MS;
    const dayStartMs = marketDayOf(periods[0]) * DAY_MS - MARKET_OFFSET_MS;
    const slots = Array.from({ length: DAY_MS / periodMs }, (_, index) => ({
      number: index + 1,
      value: '0',
      flags: MISSING,
    }));
    for (const period of periods) {
      const index = Math.floor((startOf(period) - dayStartMs) / periodMs);
      slots[index] = { number: index + 1, value: period[field] ?? '0', flags: flagsOf(period) };
    }
    const runs = runsOf(slots, (slot) => slot.flags);
    const wholeDay = [ACTUAL, INTERPOLATED, LIKE_DAY].find((flags) =>
      slots.every((slot) => slot.flags === flags),
    );
    const events = wholeDay
      ? []
      : runs.map((run) => record(400, run[0].number, run[0].number + run.length - 1, run[0].flags));
    const date = marketStamp(dayStartMs).slice(0, 8);
    return (
      record(300, date, ...slots.map((slot) => slot.value), wholeDay ?? 'V,,', this.now, '') + events.join('')
    );
  }

  /** An NMI is ten letters and digits. An id that cannot be padded to one gets a stable stand-in. */
  private nmiOf(id: string): string {
    const padded = id.padStart(10, '0');
    const fits = /^[A-Z0-9]{10}$/.test(padded) && !this.usedNmis.has(padded);
    if (fits) this.usedNmis.add(padded);
    const hash = BigInt(`0x${createHash('sha256').update(id).digest('hex')}`);
    return fits ? padded : `X${hash.toString(36).slice(-9).toUpperCase()}`;
  }
}

function flagsOf({ quality, status }: Period): string {
  if (quality === 'actual') return ACTUAL;
  if (quality === 'estimated') return status === ESTIMATED_BY.likeDay ? LIKE_DAY : INTERPOLATED;
  if (status & (STATUS.powerFailed | STATUS.powerBack)) return POWER_FAILED;
  return status & STATUS.clockSet ? CLOCK_SET : DISTURBED;
}

function marketDayOf(period: Period): number {
  return Math.floor((startOf(period) + MARKET_OFFSET_MS) / DAY_MS);
}

/** YYYYMMDDhhmmss. */
function marketStamp(timeMs: number): string {
  return new Date(timeMs + MARKET_OFFSET_MS).toISOString().replace(/\D/g, '').slice(0, 14);
}

function record(...fields: (string | number)[]): string {
  return `${fields.join(',')}\r\n`;
}
