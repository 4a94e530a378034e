/** Paints the map's canvas. After the first time it paints only the cells that changed. */
import type { MeterState } from '../api/types';
import { colorOf } from '../charts/colors';
import { STATE_ICONS } from '../ui/badge';
import { ICON_PATHS } from '../ui/icon';
import type { Cells, MapLayout } from './map-cells';

const ICON_SIZE = 16;
/** In device pixels: from these sizes on, cells have gaps between them, and their state's shape on them. */
const GAPPED_PITCH = 4;
const MARKED_PITCH = 7;

export class MapPainter {
  private painted: Uint8Array = new Uint8Array();

  /**
   * @param layout in device pixels
   * @param only the state that is picked out; the others are left blank
   */
  constructor(
    private readonly context: CanvasRenderingContext2D,
    private readonly layout: MapLayout,
    private readonly only: MeterState | undefined,
  ) {
    context.canvas.width = layout.columns * layout.pitch;
    context.canvas.height = layout.rows * layout.pitch;
  }

  paint({ digits, legend }: Cells): void {
    const { context, layout, painted } = this;
    const { pitch, columns } = layout;
    if (painted.length > digits.length) context.reset();
    const fresh = painted.length !== digits.length;
    legend.forEach((state, digit) => {
      if (!digits.includes(digit)) return;
      context.fillStyle = context.createPattern(this.tileOf(state), 'repeat') ?? 'transparent';
      // Neighbours of one state are painted as one run, which is most of a healthy fleet's row.
      for (let cell = 0; cell < digits.length; cell++) {
        if (digits[cell] !== digit || (!fresh && painted[cell] === digit)) continue;
        const first = cell;
        while (digits[cell + 1] === digit && (cell + 1) % columns !== 0) cell++;
        context.fillRect(
          (first % columns) * pitch,
          Math.floor(first / columns) * pitch,
          (cell - first + 1) * pitch,
          pitch,
        );
      }
    });
    this.painted = digits;
  }

  private tileOf(state: MeterState): HTMLCanvasElement {
    const { pitch } = this.layout;
    const tile = Object.assign(document.createElement('canvas'), { width: pitch, height: pitch });
    const context = tile.getContext('2d');
    if (!context) return tile;
    const size = pitch < GAPPED_PITCH ? pitch : pitch - Math.max(1, Math.round(pitch / 9));
    const blank = this.only !== undefined && this.only !== state;
    const tiny = pitch < MARKED_PITCH;
    context.fillStyle = colorOf('--surface');
    context.fillRect(0, 0, pitch, pitch);
    context.fillStyle = colorOf(blank ? '--page' : tiny && this.only ? '--text' : `--state-${state}`);
    context.roundRect(0, 0, size, size, tiny ? 0 : size / 6);
    context.fill();
    // A healthy cell stays plain, so that the eye goes to the others.
    if (blank || tiny || state === 'ok') return tile;
    context.scale(size / ICON_SIZE, size / ICON_SIZE);
    Object.assign(context, { strokeStyle: colorOf(`--on-state-${state}`), lineWidth: 2.4, lineCap: 'round' });
    context.stroke(new Path2D(ICON_PATHS[STATE_ICONS[state]]));
    return tile;
  }
}
