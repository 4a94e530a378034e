/** Reads a simulator's truth. It shares no parsing with users' files, so a misreading there cannot cancel out. */
import { FlagfleetError, quoted } from '@app/core';
import { CHANNELS, type TruthRow, exactKWh, remembering } from './rows.js';

export interface MeterTruth {
  readonly address: string;
  readonly rows: ServedRow[];
}

/** `read` is there if the simulator was asked for it: whether the meter has sent the period to anyone. */
type ServedRow = TruthRow & { readonly read?: string | undefined };

const HEADER = 'meter,obis,start,end,value,unit,quality';
const MAX_LINE_LENGTH = 1000;

/** Gives the meters that each piece of the CSV completes. */
export async function* truthByMeter(bytes: AsyncIterable<Uint8Array>): AsyncGenerator<MeterTruth[]> {
  const periodOf = remembering(parsePeriod);
  const recordOf = remembering(parseRecord);
  let headed = false;
  let rest = '';
  let meter: MeterTruth | undefined;
  for await (const piece of bytes) {
    const lines = (rest + Buffer.from(piece).toString('latin1')).split('\n');
    rest = lines.pop() ?? '';
    if (!headed && lines.length > 0) headed = checkHeader(lines.shift() ?? '');
    if (rest.length > MAX_LINE_LENGTH) throw notTruth(rest);
    const complete: MeterTruth[] = [];
    for (const line of lines) {
      // Each half of a line comes round again and again, so neither is split more than once.
      const periodAt = line.indexOf(',') + 1;
      const recordAt = line.lastIndexOf('Z,') + 2;
      const address = line.slice(0, periodAt - 1);
      if (meter?.address !== address) {
        if (meter) complete.push(meter);
        meter = { address, rows: [] };
      }
      const { obis, endMs, lengthMs } = periodOf(line.slice(periodAt, recordAt));
      const { value, departed, read } = recordOf(line.slice(recordAt));
      meter.rows.push({ obis, endMs, lengthMs, value, departed, read });
    }
    yield complete;
  }
  if (!headed || rest !== '') throw notTruth(rest);
  if (meter) yield [meter];
}

function parsePeriod(text: string) {
  const [channel, start = '', end = ''] = text.split(',');
  const obis = CHANNELS.find((known) => known === channel);
  const lengthMs = Date.parse(end) - Date.parse(start);
  if (!obis || Number.isNaN(lengthMs)) throw notTruth(text);
  return { obis, endMs: Date.parse(end), lengthMs };
}

function parseRecord(text: string) {
  const [value = '', unit, quality, read] = text.split(',');
  if (!/^-?\d+(\.\d+)?$/.test(value) || unit !== 'kWh') throw notTruth(text);
  return { value: exactKWh(value), departed: quality === 'departed', read };
}

function checkHeader(line: string): true {
  if (!line.startsWith(HEADER)) throw notTruth(line);
  return true;
}

function notTruth(line: string): FlagfleetError {
  return new FlagfleetError(
    'bad-truth',
    `the simulator's truth is cut short or is no interval CSV, at ${quoted(line)}`,
  );
}
