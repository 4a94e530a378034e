/** The load profile is not stored. It is recorded again, from a checkpoint, whenever it is asked for. */
import type { Device, Piece, Recorder } from './firmware/device.js';
import { wholeWh } from './firmware/registers.js';
import { SLOT } from './firmware/state.js';
import { VDEW } from './firmware/status-bits.js';

/** What a meter recorded in one period. */
export interface Period {
  readonly startMs: number;
  readonly endMs: number;
  readonly importWh: number;
  readonly exportWh: number;
  readonly suspect: boolean;
  /** Recorded by a meter that has since been swapped out. */
  readonly departed: boolean;
  readonly serial: string;
}

interface Entry {
  readonly piece: Piece;
  readonly recordedMs: number;
  closed: boolean;
}

/** One meter's part of the history of an address. */
interface Run {
  readonly serial: string;
  readonly entries: Entry[];
  /** The latest stamp so far, by period end. It is kept only from the first piece that is out of order. */
  stamps?: Map<number, number>;
  /** The registers at the installation, as a piece without energy. */
  readonly opening?: Piece;
}

/** Gathers the pieces with `from < end <= to`. A piece is closed once the clock has reached its end. */
export class PieceCollector implements Recorder {
  private readonly departed: Run[] = [];
  private run: Run | undefined;
  private open: Entry[] = [];

  constructor(
    private readonly fromMs: number,
    private readonly toMs: number,
  ) {}

  installed(device: Device): void {
    if (this.run) this.departed.push(this.run);
    const stampMs = Math.ceil(device.clockMs / 1000) * 1000;
    const opening = {
      stampMs,
      endMs: device.type.periodEndAfter(stampMs - 1),
      status: 0,
      importWh: 0,
      exportWh: 0,
      importRegisterWh: wholeWh(device, SLOT.Whi),
      exportRegisterWh: wholeWh(device, SLOT.Whe),
    };
    this.run = {
      serial: device.serial,
      entries: [],
      opening: this.wants(opening) ? opening : undefined,
    };
    this.open = [];
  }

  recorded(piece: Piece, device: Device): void {
    const { clockMs } = device;
    this.reached(clockMs);
    if (!this.wants(piece)) return;
    const run: Run = (this.run ??= { serial: device.serial, entries: [] });
    // Readers drop a line that repeats an earlier one, unless it says that the clock went back.
    const again = repeatsStamp(run, piece);
    const entry = {
      piece: again ? { ...piece, status: piece.status | VDEW.clockSet | VDEW.disturbed } : piece,
      recordedMs: device.timeMs,
      closed: piece.endMs <= clockMs,
    };
    run.entries.push(entry);
    if (!entry.closed) this.open.push(entry);
  }

  reached(clockMs: number): void {
    if (this.open.length === 0) return;
    for (const entry of this.open) entry.closed = entry.piece.endMs <= clockMs;
    this.open = this.open.filter((entry) => !entry.closed);
  }

  /** What the present meter still holds, in order of recording. A period goes when its oldest piece does. */
  pieces(keptSinceMs: number, withOpening: boolean): Piece[] {
    const { entries = [], opening } = this.run ?? {};
    const gone = new Set<number>();
    for (const { recordedMs, piece } of entries) if (recordedMs <= keptSinceMs) gone.add(piece.endMs);
    const pieces: Piece[] = [];
    for (const { closed, piece } of entries)
      if (closed && (gone.size === 0 || !gone.has(piece.endMs))) pieces.push(piece);
    return withOpening && opening && gone.size === 0 && pieces.length > 0 ? [opening, ...pieces] : pieces;
  }

  /** Oldest first. Where two meters recorded the same end, the later one's stands. */
  periods(periodMs: number): Period[] {
    const byEnd = new Map<number, Period>();
    for (const run of this.run ? [...this.departed, this.run] : []) {
      const { serial } = run;
      for (const { piece, closed } of run.entries) {
        if (!closed) continue;
        const { endMs } = piece;
        const known = byEnd.get(endMs);
        const earlier = known?.serial === serial ? known : undefined;
        byEnd.set(endMs, {
          startMs: endMs - periodMs,
          endMs,
          importWh: piece.importWh + (earlier?.importWh ?? 0),
          exportWh: piece.exportWh + (earlier?.exportWh ?? 0),
          suspect: (piece.status & VDEW.disturbed) !== 0 || (earlier?.suspect ?? false),
          departed: run !== this.run,
          serial,
        });
      }
    }
    return [...byEnd.values()].sort((a, b) => a.endMs - b.endMs);
  }

  private wants({ endMs }: Piece): boolean {
    return endMs > this.fromMs && endMs <= this.toMs;
  }
}

/** Whether the run has a piece of the same period that is stamped no earlier. Call it before adding this one. */
function repeatsStamp(run: Run, { stampMs, endMs }: Piece): boolean {
  if (!run.stamps && stampMs > (run.entries.at(-1)?.piece.stampMs ?? -Infinity)) return false;
  run.stamps ??= new Map(run.entries.map(({ piece }) => [piece.endMs, piece.stampMs]));
  if (stampMs <= (run.stamps.get(endMs) ?? -Infinity)) return true;
  run.stamps.set(endMs, stampMs);
  return false;
}
