/** Each kind of band has its own hatching, so that they differ without colour too. */
import type { BandKind } from './bands';
import { colorOf } from './colors';

const TILE = 8;
const HATCHES: Record<BandKind, { color: string; path: string; width?: number }> = {
  outage: { color: '--bad', path: 'M-2 2L2-2M0 8L8 0M6 10l4-4', width: 1.6 },
  gap: { color: '--muted', path: 'M1.2 2h1.6M5.2 6h1.6', width: 1.6 },
  estimated: { color: '--warning', path: 'M2.5 0v8M6.5 0v8' },
  suspect: { color: '--warning', path: 'M0 0l8 8M0 8l8-8' },
  'clock-change': { color: '--accent', path: 'M0 2.5h8M0 6.5h8' },
  collecting: { color: '--muted', path: 'M-2 6l4 4M0 0l8 8M6-2l4 4' },
};

/** A tile of the hatching, in device pixels. */
export function hatchTile(kind: BandKind): HTMLCanvasElement {
  const { color, path, width = 1 } = HATCHES[kind];
  const tile = document.createElement('canvas');
  tile.width = tile.height = Math.round(TILE * devicePixelRatio);
  const context = tile.getContext('2d');
  if (!context) return tile;
  context.scale(tile.width / TILE, tile.width / TILE);
  context.fillStyle = colorOf(color, 0.08);
  context.fillRect(0, 0, TILE, TILE);
  context.strokeStyle = colorOf(color, 0.42);
  context.lineWidth = width;
  context.stroke(new Path2D(path));
  return tile;
}

export function fillHatched(
  context: CanvasRenderingContext2D,
  tile: HTMLCanvasElement,
  ...box: [left: number, top: number, width: number, height: number]
): void {
  context.fillStyle = context.createPattern(tile, 'repeat') ?? 'transparent';
  context.fillRect(...box);
}
