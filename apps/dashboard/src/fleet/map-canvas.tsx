/** A cell for each meter, on one canvas. */
import { type KeyboardEvent, type MouseEvent, useEffect, useEffectEvent, useMemo, useRef } from 'react';
import type { MeterState } from '../api/types';
import { useTheme } from '../state/preferences';
import { useWidth } from '../state/use-width';
import { type Cells, cellAfterKey, cellAt, layOut } from './map-cells';
import { MapPainter } from './map-painter';

const HEIGHT = 240;
const LARGEST_PITCH = 28;

interface Props {
  cells: Cells;
  only: MeterState | undefined;
  pointed: number | undefined;
  onPoint: (cell: number | undefined) => void;
  onOpen: (cell: number) => void;
}

export function MapCanvas({ cells, only, pointed, onPoint, onOpen }: Props) {
  const frame = useRef<HTMLDivElement>(null);
  const canvas = useRef<HTMLCanvasElement>(null);
  const painter = useRef<MapPainter>(undefined);
  const width = useWidth(frame);
  const theme = useTheme();
  const count = cells.digits.length;
  const ratio = devicePixelRatio;
  const layout = useMemo(
    () => layOut(width === 0 ? 0 : count, width * ratio, HEIGHT * ratio, Math.round(LARGEST_PITCH * ratio)),
    [count, width, ratio],
  );
  const presentCells = useEffectEvent(() => cells);
  useEffect(() => {
    const context = canvas.current?.getContext('2d');
    painter.current = context && layout.rows > 0 ? new MapPainter(context, layout, only) : undefined;
    painter.current?.paint(presentCells());
  }, [layout, only, theme]);
  useEffect(() => painter.current?.paint(cells), [cells]);

  const pitch = layout.pitch / ratio;
  const under = ({ clientX, clientY, currentTarget }: MouseEvent) => {
    const { left, top } = currentTarget.getBoundingClientRect();
    return cellAt((clientX - left) * ratio, (clientY - top) * ratio, layout, count);
  };
  const open = (cell: number | undefined) => cell !== undefined && onOpen(cell);
  const press = (event: KeyboardEvent) => {
    if (event.key === 'Enter') open(pointed);
    const next = cellAfterKey(event.key, pointed, cells, layout.columns);
    if (next === undefined || event.altKey || event.metaKey) return;
    event.preventDefault();
    onPoint(next);
    const top = Math.floor(next / layout.columns) * pitch - HEIGHT / 2;
    frame.current?.scrollTo({ top });
  };
  return (
    <div ref={frame} className="map">
      <div
        className="map-cells"
        role="application"
        aria-label="A cell for each meter. The arrow keys move, N finds the next meter in trouble, and Enter opens it."
        tabIndex={0}
        onKeyDown={press}
        onMouseMove={(event) => onPoint(under(event))}
        onMouseLeave={() => onPoint(undefined)}
        onBlur={() => onPoint(undefined)}
        onClick={(event) => open(under(event))}
      >
        <canvas ref={canvas} style={{ width: layout.columns * pitch, height: layout.rows * pitch }} />
        {pointed !== undefined && (
          <div
            className="map-cursor"
            style={{
              left: (pointed % layout.columns) * pitch,
              top: Math.floor(pointed / layout.columns) * pitch,
              width: Math.max(1, pitch - 1),
              aspectRatio: 1,
            }}
          />
        )}
      </div>
    </div>
  );
}
