/** Import above zero and export below it, for a fleet, a meter or a load file. */
import { useMemo } from 'react';
import { useZone } from '../state/contexts';
import type { Line } from './plot';
import { type PowerData, describePower, powerColumns, powerScale, powerStops } from './power';
import type { Range } from './range';
import { TimeChart } from './time-chart';

const STORED: Line[] = [
  { name: 'Import', color: '--plot-import', shape: 'area' },
  { name: 'Export (below zero)', color: '--plot-export', shape: 'area' },
];
const WITH_TRUTH: Line[] = [
  ...STORED,
  { name: 'Truth', color: '--plot-truth', shape: 'dashed' },
  { name: '', color: '--plot-truth', shape: 'dashed' },
];

interface Props {
  label: string;
  /** Should keep its identity while it is the same. */
  data: PowerData & { range: Range };
  height: number;
  onZoom?: (range: Range) => void;
}

export function PowerChart({ data, ...rest }: Props) {
  const zone = useZone();
  const { scene, stops } = useMemo(
    () => ({
      scene: {
        range: data.range,
        bands: data.bands,
        columns: powerColumns(data),
        leastReach: [0, 0.1] as const,
      },
      stops: powerStops(data, data.range),
    }),
    [data],
  );
  return (
    <TimeChart
      {...rest}
      unit={powerScale(data).unit}
      lines={data.truth ? WITH_TRUTH : STORED}
      scene={scene}
      stops={stops}
      describe={(timeMs) => describePower(data, timeMs, zone)}
    />
  );
}
