/** The map's cells: their states, where they lie, and how keys move among them. */
import type { FleetMap, MeterState } from '../api/types';

export interface Cells {
  /** For each meter, its state's place in `legend`. */
  digits: Uint8Array;
  legend: readonly MeterState[];
}

export interface MapLayout {
  /** From one cell to the next, in pixels. */
  pitch: number;
  columns: number;
  rows: number;
}

const ZERO = '0'.charCodeAt(0);

/** Changes that come before any whole map have nothing to apply to. */
export function applyMapMessage(cells: Cells | undefined, message: FleetMap | { changes: number[] }) {
  if ('cells' in message) {
    const digits = new TextEncoder().encode(message.cells).map((code) => code - ZERO);
    return { digits, legend: message.legend } satisfies Cells;
  }
  if (!cells) return undefined;
  const digits = cells.digits.slice();
  for (let at = 0; at < message.changes.length; at += 2)
    digits[message.changes[at] ?? 0] = message.changes[at + 1] ?? 0;
  return { ...cells, digits };
}

export function stateOf({ digits, legend }: Cells, cell: number): MeterState {
  return legend[digits[cell] ?? 0] ?? 'unread';
}

/** The largest cells that fit. If single pixels do not, the map grows in height. */
export function layOut(count: number, width: number, height: number, largestPitch: number): MapLayout {
  for (let pitch = largestPitch; ; pitch--) {
    const columns = Math.max(1, Math.floor(width / pitch));
    const rows = Math.ceil(count / columns);
    if (rows * pitch <= height || pitch <= 1) return { pitch, columns, rows };
  }
}

export function cellAt(
  x: number,
  y: number,
  { pitch, columns }: MapLayout,
  count: number,
): number | undefined {
  const column = Math.floor(x / pitch);
  const cell = Math.floor(y / pitch) * columns + column;
  return column >= 0 && column < columns && cell >= 0 && cell < count ? cell : undefined;
}

/** Undefined for a key that the map does not use. */
export function cellAfterKey(
  key: string,
  cell: number | undefined,
  cells: Cells,
  columns: number,
): number | undefined {
  const count = cells.digits.length;
  if (key.toLowerCase() === 'n') return nextInTrouble(cells, cell ?? -1) ?? cell;
  if (key === 'Home') return 0;
  if (key === 'End') return count - 1;
  const move = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -columns, ArrowDown: columns }[key];
  if (move === undefined) return undefined;
  if (cell === undefined) return 0;
  return cell + move >= 0 && cell + move < count ? cell + move : cell;
}

function nextInTrouble(cells: Cells, after: number): number | undefined {
  const count = cells.digits.length;
  for (let step = 1; step <= count; step++) {
    const cell = (after + step) % count;
    if (!['ok', 'unread'].includes(stateOf(cells, cell))) return cell;
  }
  return undefined;
}
