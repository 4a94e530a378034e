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
  const timeOf = remembering(Date.parse);
  const valueOf = remembering(exactKWh);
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
      const [address = '', channel, start = '', end = '', value = '', , quality, read] = line.split(',');
      const obis = CHANNELS.find((known) => known === channel);
      if (!obis || quality === undefined) throw notTruth(line);
      if (meter?.address !== address) {
        if (meter) complete.push(meter);
        meter = { address, rows: [] };
      }
      const endMs = timeOf(end);
      const departed = quality === 'departed';
      meter.rows.push({
        obis,
        endMs,
        lengthMs: endMs - timeOf(start),
        value: valueOf(value),
        departed,
        read,
      });
    }
    yield complete;
  }
  if (!headed || rest !== '') throw notTruth(rest);
  if (meter) yield [meter];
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
