/** uPlot, set up in the dashboard's manner. */
import uPlot from 'uplot';
import type { Band, BandKind } from './bands';
import { colorOf } from './colors';
import { fillHatched, hatchTile } from './hatching';
import type { Range } from './range';
import type { Columns } from './steps';
import { timeLabels, valueLabels } from './ticks';

export interface Line {
  name: string;
  /** A token. */
  color: string;
  /** `area` and `dashed` are stepped, and `samples` joins single measurements. */
  shape: 'area' | 'dashed' | 'samples';
}

export interface Scene {
  range: Range;
  columns: Columns;
  bands: readonly Band[];
  /** The value axis holds at least this, so that noise is not blown up. */
  leastReach: readonly [low: number, high: number];
}

export interface PlotSetup {
  lines: readonly Line[];
  zone: string;
  onPoint: (timeMs: number | undefined) => void;
  onZoom: ((range: Range) => void) | undefined;
}

const LEAST_DRAG_PX = 6;
const MOST_MARKED_SAMPLES = 60;

export class Plot {
  private readonly chart: uPlot;
  private readonly tiles = new Map<BandKind, HTMLCanvasElement>();

  constructor(
    parent: HTMLElement,
    size: { width: number; height: number },
    private scene: Scene,
    { lines, zone, onPoint, onZoom }: PlotSetup,
  ) {
    const options: uPlot.Options = {
      ...size,
      ms: 1,
      padding: [8, 14, 0, 0],
      tzDate: (timeMs) => uPlot.tzDate(new Date(timeMs), zone),
      legend: { show: false },
      cursor: {
        y: false,
        points: { show: false },
        drag: { x: !!onZoom, setScale: false, dist: LEAST_DRAG_PX },
      },
      scales: {
        x: { range: () => [this.scene.range.fromMs, this.scene.range.toMs] },
        y: { range: (_, min, max) => valueRange(min, max, this.scene.leastReach) },
      },
      axes: axesIn(zone),
      series: [{}, ...lines.map(seriesOf)],
      hooks: {
        drawAxes: [(chart) => this.drawBands(chart)],
        setCursor: [(chart) => onPoint(pointedTime(chart))],
        setSelect: [(chart) => zoomToSelection(chart, onZoom)],
      },
    };
    this.chart = new uPlot(options, scene.columns, parent);
  }

  show(scene: Scene): void {
    this.scene = scene;
    this.chart.setData(scene.columns);
  }

  /** Moves the cursor, as the mouse would. */
  pointAt(timeMs: number | undefined): void {
    const left = timeMs === undefined ? -10 : this.chart.valToPos(timeMs, 'x');
    this.chart.setCursor({ left, top: left < 0 ? -10 : 10 }, false);
  }

  destroy(): void {
    this.chart.destroy();
  }

  private drawBands(chart: uPlot): void {
    const { ctx, bbox } = chart;
    const { bands, range } = this.scene;
    const xOf = (timeMs: number) =>
      chart.valToPos(Math.min(Math.max(timeMs, range.fromMs), range.toMs), 'x', true);
    ctx.save();
    for (const { kind, fromMs, toMs } of bands) {
      if (toMs <= range.fromMs || fromMs >= range.toMs) continue;
      const tile = this.tiles.get(kind) ?? hatchTile(kind);
      this.tiles.set(kind, tile);
      const width = Math.max(xOf(toMs) - xOf(fromMs), 3 * devicePixelRatio);
      fillHatched(ctx, tile, xOf(fromMs), bbox.top, width, bbox.height);
    }
    ctx.restore();
  }
}

function seriesOf({ color, shape }: Line): uPlot.Series {
  const stroke = colorOf(color);
  if (shape === 'samples')
    return {
      stroke,
      width: 1.5,
      points: { size: 5, fill: stroke, show: ({ data }) => data[0].length <= MOST_MARKED_SAMPLES },
    };
  const stepped = {
    stroke,
    points: { show: false },
    paths: uPlot.paths.stepped?.({ align: 1, alignGaps: 1 }),
  };
  if (shape === 'dashed') return { ...stepped, width: 1, dash: [3 * devicePixelRatio, 3 * devicePixelRatio] };
  return { ...stepped, width: 1.5, fill: colorOf(color, 0.16) };
}

function axesIn(zone: string): uPlot.Axis[] {
  const shared = {
    stroke: colorOf('--muted'),
    font: `11px ${getComputedStyle(document.body).fontFamily}`,
    grid: { stroke: colorOf('--plot-grid'), width: 1 },
    ticks: { show: false },
  };
  return [
    {
      ...shared,
      size: 24,
      space: 64,
      values: (_, ticks, _axis, _space, stepMs) => timeLabels(ticks, stepMs, zone),
    },
    {
      ...shared,
      space: 36,
      // uPlot asks once before there are labels.
      size: (_, labels: string[] | null) =>
        Math.max(36, ...(labels ?? []).map((label) => label.length * 6.5 + 10)),
      values: (_, ticks, _axis, _space, step) => valueLabels(ticks, step),
    },
  ];
}

/** Always holds zero. The ends are null while there is no data. */
function valueRange(min: number | null, max: number | null, reach: Scene['leastReach']): [number, number] {
  const low = Math.min(min ?? 0, reach[0]);
  const high = Math.max(max ?? 0, reach[1]);
  const margin = (high - low) * 0.06;
  return [low < 0 ? low - margin : 0, high + margin];
}

function pointedTime(chart: uPlot): number | undefined {
  const { left = -1 } = chart.cursor;
  return left < 0 ? undefined : chart.posToVal(left, 'x');
}

function zoomToSelection(chart: uPlot, onZoom: PlotSetup['onZoom']): void {
  const { left, width } = chart.select;
  chart.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
  if (width >= LEAST_DRAG_PX)
    onZoom?.({ fromMs: chart.posToVal(left, 'x'), toMs: chart.posToVal(left + width, 'x') });
}
