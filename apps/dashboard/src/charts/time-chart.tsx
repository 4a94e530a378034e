/** A plot over time with its legend. The mouse, a finger or the arrow keys read its values. */
import { type KeyboardEvent, useEffect, useEffectEvent, useRef, useState } from 'react';
import { useZone } from '../state/contexts';
import { useTheme } from '../state/preferences';
import { useWidth } from '../state/use-width';
import { Legend } from './legend';
import { type Line, Plot, type Scene } from './plot';
import type { Range } from './range';

interface Props {
  label: string;
  unit: string;
  height: number;
  /** A change of this array's identity builds the plot anew. */
  lines: readonly Line[];
  scene: Scene;
  /** The times that the arrow keys step through. */
  stops: readonly number[];
  describe: (timeMs: number) => string;
  onZoom?: ((range: Range) => void) | undefined;
}

export function TimeChart({ label, unit, height, lines, scene, stops, describe, onZoom }: Props) {
  const element = useRef<HTMLDivElement>(null);
  const plot = useRef<Plot>(undefined);
  const [pointedMs, setPointedMs] = useState<number>();
  const width = useWidth(element);
  const zone = useZone();
  const theme = useTheme();
  const zoomable = onZoom !== undefined;
  const zoom = useEffectEvent((range: Range) => onZoom?.(range));
  const presentScene = useEffectEvent(() => scene);

  useEffect(() => {
    if (!element.current || width === 0) return undefined;
    const setup = {
      lines,
      zone,
      onPoint: setPointedMs,
      onZoom: zoomable ? (range: Range) => zoom(range) : undefined,
    };
    const made = (plot.current = new Plot(element.current, { width, height }, presentScene(), setup));
    return () => {
      plot.current = undefined;
      made.destroy();
    };
  }, [lines, zone, theme, width, height, zoomable]);
  useEffect(() => plot.current?.show(scene), [scene]);

  const pointAt = (timeMs: number | undefined) => {
    plot.current?.pointAt(timeMs);
    setPointedMs(timeMs);
  };
  const step = (event: KeyboardEvent) => {
    const nextMs = stopAfterKey(event.key, stops, pointedMs);
    if (nextMs === undefined || event.altKey || event.metaKey) return;
    event.preventDefault();
    pointAt(nextMs);
  };
  const help = `Point at the plot or use the arrow keys to read values.${zoomable ? ' Drag to zoom.' : ''}`;
  return (
    <figure>
      <div
        ref={element}
        className="plot"
        style={{ height }}
        role="application"
        aria-label={`${label}, in ${unit}. The arrow keys read its values.`}
        tabIndex={0}
        onKeyDown={step}
        onBlur={() => pointAt(undefined)}
      />
      <Legend
        lines={lines.filter((_, place) => scene.columns[place + 1]?.some((value) => value !== null))}
        bands={scene.bands.filter(
          ({ fromMs, toMs }) => fromMs < scene.range.toMs && toMs > scene.range.fromMs,
        )}
      />
      <p className="readout" aria-live="polite" data-filled={pointedMs !== undefined}>
        {pointedMs === undefined ? help : describe(pointedMs)}
      </p>
    </figure>
  );
}

function stopAfterKey(key: string, stops: readonly number[], pointedMs = Infinity): number | undefined {
  // The cursor's time comes back from its place in pixels, so it is a little off.
  const slackMs = 1000;
  if (key === 'ArrowLeft') return stops.findLast((stopMs) => stopMs < pointedMs - slackMs) ?? stops[0];
  if (key === 'ArrowRight') return stops.find((stopMs) => stopMs > pointedMs + slackMs) ?? stops.at(-1);
  if (key === 'Home') return stops[0];
  return key === 'End' ? stops.at(-1) : undefined;
}
