/** Groups both sides' rows by meter in bounded memory: sorted runs go to temporary files and are merged. */
import { createReadStream, createWriteStream } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { type StoredRow, type TruthRow, meterKeyOf } from '@app/audit';
import { FlagfleetError, InputError, messageOf, quoted } from '@app/core';
import { type MeterRows, PackedMeter } from './packed-meter.js';

export interface SorterLimits {
  readonly rowsInMemory: number;
  readonly openRuns: number;
  readonly rowsPerMeter: number;
}

type Run = AsyncIterator<PackedMeter> | Iterator<PackedMeter>;

const LIMITS: SorterLimits = { rowsInMemory: 200_000, openRuns: 100, rowsPerMeter: 2_000_000 };
const WRITE_CHARS = 2 ** 18;

export class MeterSorter {
  private meters = new Map<string, PackedMeter>();
  private last: { name: string; rows: PackedMeter } | undefined;
  private held = 0;
  private readonly files: string[] = [];
  private written = 0;

  /** @param folder gives an empty folder that the caller removes; it is not called while all fits in memory */
  constructor(
    private readonly folder: () => string,
    private readonly limits = LIMITS,
  ) {}

  addStored(meter: string, row: StoredRow): void {
    this.rowsOf(meter).addStored(row);
    this.held++;
  }

  addTruth(address: string, rows: readonly TruthRow[]): void {
    this.rowsOf(address).addTruth(address, rows);
    this.held += rows.length;
  }

  /** Call it between batches of rows. */
  async makeRoom(): Promise<void> {
    if (this.held >= this.limits.rowsInMemory) await this.write(this.takeHeld());
  }

  /** Each meter once, in the order of their addresses. */
  async *sorted(): AsyncGenerator<MeterRows> {
    const { files, limits } = this;
    while (files.length > limits.openRuns) {
      const oldest = files.splice(0, limits.openRuns);
      await this.write(this.merged(oldest.map(readRun)));
      await Promise.all(oldest.map((file) => rm(file)));
    }
    const runs = [...files.map(readRun), this.takeHeld().values()];
    for await (const meter of this.merged(runs)) yield meter.unpack();
  }

  private rowsOf(name: string): PackedMeter {
    if (this.last?.name === name) return this.last.rows;
    const key = meterKeyOf(name);
    let rows = this.meters.get(key);
    if (!rows) this.meters.set(key, (rows = new PackedMeter(name)));
    this.last = { name, rows };
    return rows;
  }

  private takeHeld(): PackedMeter[] {
    const meters = [...this.meters.values()].sort((a, b) => compareKeys(a.key, b.key));
    [this.meters, this.last, this.held] = [new Map<string, PackedMeter>(), undefined, 0];
    return meters;
  }

  private async write(meters: Iterable<PackedMeter> | AsyncIterable<PackedMeter>): Promise<void> {
    const file = join(this.folder(), `run-${this.written++}`);
    await pipeline(encoded(meters), createWriteStream(file)).catch((error: unknown) => {
      if (error instanceof FlagfleetError) throw error;
      const advice = 'set TMPDIR to a folder with room for about twice the CSV';
      throw new FlagfleetError('no-room', `cannot write a temporary file (${messageOf(error)}); ${advice}`);
    });
    this.files.push(file);
  }

  private async *merged(runs: Run[]): AsyncGenerator<PackedMeter> {
    const next = async (run: Run) => (await run.next()).value as PackedMeter | undefined;
    const heads = await Promise.all(runs.map(next));
    try {
      for (let least = leastOf(heads); least; least = leastOf(heads)) {
        for (const [place, head] of heads.entries()) {
          if (head?.key !== least.key) continue;
          if (head !== least) least.absorb(head);
          this.checkSize(least);
          heads[place] = await next(runs[place] as Run);
        }
        yield least;
      }
    } finally {
      for (const run of runs) await run.return?.();
    }
  }

  private checkSize({ name, size }: PackedMeter): void {
    if (size <= this.limits.rowsPerMeter) return;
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
function leastOf(heads: readonly (PackedMeter | undefined)[]): PackedMeter | undefined {
  return heads.reduce((least, head) =>
    head && (!least || compareKeys(head.key, least.key) < 0) ? head : least,
  );
}

async function* encoded(meters: Iterable<PackedMeter> | AsyncIterable<PackedMeter>): AsyncGenerator<string> {
  let text = '';
  for await (const meter of meters) {
    text += meter.toLine();
    if (text.length < WRITE_CHARS) continue;
    yield text;
    text = '';
  }
  yield text;
}

async function* readRun(file: string): AsyncGenerator<PackedMeter> {
  let rest = '';
  for await (const piece of createReadStream(file, 'utf8') as AsyncIterable<string>) {
    const lines = piece.split('\n');
    lines[0] = rest + (lines[0] ?? '');
    rest = lines.pop() ?? '';
    for (const line of lines) yield PackedMeter.fromLine(line);
  }
}
