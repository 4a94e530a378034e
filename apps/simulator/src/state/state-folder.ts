/** The simulator's part of a data folder. docs/simulator.md describes its format. */
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '@app/core';
import { LOAD_MODEL_VERSION } from '@app/load';
import type { ClockState, ResolvedFleet } from '@app/scenario';
import { lockDataFolder } from '@app/server';
import { type StoredFile, damaged } from './journal.js';

/** Rises with any change that an earlier release could not read; `readFleet` then migrates the older forms. */
const FORMAT = 1;

export interface SavedFleet {
  /** The hash of what the user wrote. */
  readonly scenario: string;
  readonly fleet: ResolvedFleet;
  readonly files: readonly StoredFile[];
}

export class StateFolder {
  readonly journalPath: string;

  private constructor(
    readonly dataDir: string,
    private readonly path: string,
    readonly release: () => Promise<void>,
  ) {
    this.journalPath = join(path, 'changes.jsonl');
  }

  static async open(dataDir: string): Promise<StateFolder> {
    const path = join(dataDir, 'simulator');
    const lock = await lockDataFolder(path);
    return new StateFolder(dataDir, path, () => lock.release());
  }

  /** Removes only what we write. The fleet goes first, as the rest means nothing without it. */
  clear(): void {
    for (const name of ['fleet.json', 'clock.json', 'changes.jsonl', 'files'])
      rmSync(join(this.path, name), { recursive: true, force: true });
  }

  readFleet(): SavedFleet | undefined {
    if (!existsSync(join(this.path, 'fleet.json'))) return undefined;
    const saved = this.readJson('fleet.json') as SavedFleet & { format?: number; loadModels: number };
    if (saved.format === undefined) throw damaged(join(this.path, 'fleet.json'));
    if (saved.format > FORMAT || saved.loadModels > LOAD_MODEL_VERSION)
      throw new InputError(
        'newer-state',
        `${this.dataDir} was written by a later Flagfleet; upgrade to open it`,
      );
    return saved;
  }

  writeFleet(saved: SavedFleet): void {
    this.replace('fleet.json', JSON.stringify({ format: FORMAT, loadModels: LOAD_MODEL_VERSION, ...saved }));
  }

  readClock(): ClockState {
    const clock = this.readJson('clock.json') as ClockState;
    if (![clock.anchorMs, clock.anchorWallMs, clock.speed, clock.untilMs].every(Number.isFinite))
      throw damaged(join(this.path, 'clock.json'));
    return clock;
  }

  writeClock(clock: ClockState, flush: boolean): void {
    this.replace('clock.json', JSON.stringify(clock), flush);
  }

  readFile({ sha256 }: StoredFile): Buffer {
    const path = join(this.path, 'files', sha256);
    const bytes = existsSync(path) ? readFileSync(path) : undefined;
    if (!bytes || sha256Of(bytes) !== sha256) throw damaged(path);
    return bytes;
  }

  writeFile({ sha256 }: StoredFile, bytes: Uint8Array): void {
    mkdirSync(join(this.path, 'files'), { recursive: true });
    this.replace(join('files', sha256), bytes);
  }

  private readJson(name: string): object {
    try {
      return { ...(JSON.parse(readFileSync(join(this.path, name), 'utf8')) as object) };
    } catch {
      throw damaged(join(this.path, name));
    }
  }

  /** A kill at any instant leaves the old file or the new one. */
  private replace(name: string, content: string | Uint8Array, flush = true): void {
    const draft = join(this.path, 'draft.tmp');
    writeFileSync(draft, content, { flush });
    renameSync(draft, join(this.path, name));
  }
}

export function sha256Of(content: string | Uint8Array): string {
  return createHash('sha256').update(content).digest('hex');
}
