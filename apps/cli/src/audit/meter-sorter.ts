/** Groups both sides' rows by meter in bounded memory: sorted runs go to temporary files and are merged. */
import { createReadStream, createWriteStream } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { type Obis, type StoredRow, type TruthRow, meterKeyOf } from '@app/audit';
import { FlagfleetError, InputError, messageOf, quoted } from '@app/core';

export interface MeterRows {
  readonly key: string;
  /** The address as the simulator spells it, or else as the file does. */
  name: string;
  readonly truth: TruthRow[];
  readonly stored: StoredRow[];
}

export interface SorterLimits {
  readonly rowsInMemory: number;
  readonly openRuns: number;
  readonly rowsPerMeter: number;
}

type Run = AsyncIterator<MeterRows> | Iterator<MeterRows>;

const LIMITS: SorterLimits = { rowsInMemory: 200_000, openRuns: 100, rowsPerMeter: 2_000_000 };
const WRITE_CHARS = 2 ** 18;

export class MeterSorter {
  private meters = new Map<string, MeterRows>();
  private last: { name: string; rows: MeterRows } | undefined;
  private held = 0;
  private readonly files: string[] = [];
  private written = 0;

  /** @param folder gives an empty folder that the caller removes; it is not called while all fits in memory */
  constructor(
    private readonly folder: () => string,
    private readonly limits = LIMITS,
  ) {}

  addStored(meter: string, row: StoredRow): void {
    this.rowsOf(meter).stored.push(row);
    this.held++;
  }

  addTruth(address: string, rows: readonly TruthRow[]): void {
    const meter = this.rowsOf(address);
    meter.name = address;
    for (const row of rows) meter.truth.push(row);
    this.held += rows.length;
  }

  /** Call it between batches of rows. */
  async makeRoom(): Promise<void> {
    if (this.held >= this.limits.rowsInMemory) await this.write(this.takeHeld());
  }

  /** Each meter once, in the order of their addresses, with its stored rows in the order in which they came. */
  async *sorted(): AsyncGenerator<MeterRows> {
    const { files, limits } = this;
    while (files.length > limits.openRuns) {
      const oldest = files.splice(0, limits.openRuns);
      await this.write(this.merged(oldest.map(readRun)));
      await Promise.all(oldest.map((file) => rm(file)));
    }
    for await (const meter of this.merged([...files.map(readRun), this.takeHeld().values()])) {
      meter.stored.sort((a, b) => a.line - b.line);
      yield meter;
    }
  }

  private rowsOf(name: string): MeterRows {
    if (this.last?.name === name) return this.last.rows;
    const key = meterKeyOf(name);
    let rows = this.meters.get(key);
    if (!rows) this.meters.set(key, (rows = { key, name, truth: [], stored: [] }));
    this.last = { name, rows };
    return rows;
  }

  private takeHeld(): MeterRows[] {
    const meters = [...this.meters.values()].sort((a, b) => compareKeys(a.key, b.key));
    [this.meters, this.last, this.held] = [new Map<string, MeterRows>(), undefined, 0];
    return meters;
  }

  private async write(meters: Iterable<MeterRows> | AsyncIterable<MeterRows>): Promise<void> {
    const file = join(this.folder(), `run-${this.written++}`);
    await pipeline(encoded(meters), createWriteStream(file)).catch((error: unknown) => {
      if (error instanceof FlagfleetError) throw error;
      const advice = 'set TMPDIR to a folder with room for about twice the CSV';
      throw new FlagfleetError('no-room', `cannot write a temporary file (${messageOf(error)}); ${advice}`);
    });
    this.files.push(file);
  }

  private async *merged(runs: Run[]): AsyncGenerator<MeterRows> {
    const next = async (run: Run) => (await run.next()).value as MeterRows | undefined;
    const heads = await Promise.all(runs.map(next));
    try {
      for (let least = leastOf(heads); least; least = leastOf(heads)) {
        for (const [place, head] of heads.entries()) {
          if (head?.key !== least.key) continue;
          if (head !== least) absorb(least, head);
          this.checkSize(least);
          heads[place] = await next(runs[place] as Run);
        }
        yield least;
      }
    } finally {
      for (const run of runs) await run.return?.();
    }
  }

  private checkSize({ name, stored }: MeterRows): void {
    if (stored.length <= this.limits.rowsPerMeter) return;
    throw new InputError(
      'too-large',
      `the meter ${quoted(name)} has more than the limit of ${this.limits.rowsPerMeter.toLocaleString('en')} rows; is the right column read as the meter?`,
    );
  }
}

/** Shorter first, which puts numbers in their order. */
function compareKeys(a: string, b: string): number {
  return a.length - b.length || (a < b ? -1 : Number(a > b));
}

/** The first of those with the least key. */
function leastOf(heads: readonly (MeterRows | undefined)[]): MeterRows | undefined {
  return heads.reduce((least, head) =>
    head && (!least || compareKeys(head.key, least.key) < 0) ? head : least,
  );
}

function absorb(meter: MeterRows, part: MeterRows): void {
  if (part.truth.length > 0) meter.name = part.name;
  for (const row of part.truth) meter.truth.push(row);
  for (const row of part.stored) meter.stored.push(row);
}

type PackedTruth = [flags: number, endMs: number, lengthMs: number, value: string];
type PackedStored = [...PackedTruth, orLaterMs: number, line: number];

const EXPORT = 1;
/** Departed, or estimated. */
const MARKED = 2;
const AT_START = 4;

const flagsOf = (obis: Obis, marked: boolean) => (obis === '2.29.0' ? EXPORT : 0) | (marked ? MARKED : 0);
const obisIn = (flags: number): Obis => (flags & EXPORT ? '2.29.0' : '1.29.0');

/** A line of JSON for each meter. */
async function* encoded(meters: Iterable<MeterRows> | AsyncIterable<MeterRows>): AsyncGenerator<string> {
  let text = '';
  for await (const { name, truth, stored } of meters) {
    const packedTruth = truth.map((row): PackedTruth => [
      flagsOf(row.obis, row.departed),
      row.endMs,
      row.lengthMs,
      row.value,
    ]);
    const packedStored = stored.map((row): PackedStored => {
      const flags = flagsOf(row.obis, row.estimated) | (row.stamp === 'start' ? AT_START : 0);
      return [flags, row.atMs, row.lengthMs, row.value, row.orLaterMs, row.line];
    });
    text += `${JSON.stringify([name, packedTruth, packedStored])}\n`;
    if (text.length < WRITE_CHARS) continue;
    yield text;
    text = '';
  }
  yield text;
}

async function* readRun(file: string): AsyncGenerator<MeterRows> {
  let rest = '';
  for await (const piece of createReadStream(file, 'utf8') as AsyncIterable<string>) {
    const lines = piece.split('\n');
    lines[0] = rest + (lines[0] ?? '');
    rest = lines.pop() ?? '';
    for (const line of lines) yield decoded(line);
  }
}

function decoded(text: string): MeterRows {
  const [name, truth, stored] = JSON.parse(text) as [string, PackedTruth[], PackedStored[]];
  return {
    key: meterKeyOf(name),
    name,
    truth: truth.map(([flags, endMs, lengthMs, value]) => {
      return { obis: obisIn(flags), endMs, lengthMs, value, departed: (flags & MARKED) > 0 };
    }),
    stored: stored.map(([flags, atMs, lengthMs, value, orLaterMs, line]) => {
      const stamp = flags & AT_START ? 'start' : 'end';
      return {
        obis: obisIn(flags),
        atMs,
        stamp,
        orLaterMs,
        lengthMs,
        value,
        estimated: (flags & MARKED) > 0,
        line,
      };
    }),
  };
}
