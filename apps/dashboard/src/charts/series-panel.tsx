/** A panel with a power plot of stored periods, and the controls for its range. */
import { type ReactNode, useMemo } from 'react';
import type { Series } from '../api/types';
import { timeSpan } from '../format/times';
import { useZone } from '../state/contexts';
import { Button, IconButton, Segments } from '../ui/button';
import { Panel } from '../ui/panel';
import { Empty, Loaded } from '../ui/states';
import { type PowerData, powerScale } from './power';
import { PowerChart } from './power-chart';
import { type Range, rangeOf, shifted, zoomed } from './range';
import { SPANS, type SeriesSource } from './use-series';

const STEP_NAMES = { '15m': '15-minute', '1h': 'hourly', '1d': 'daily' };

interface Props {
  title: string;
  source: SeriesSource;
  /** Should keep its identity while it gives the same. */
  dataOf: (series: Series) => PowerData;
  /** What to do while nothing at all is stored. */
  advice: string;
  columns?: number;
  height?: number;
  children?: ReactNode;
}

export function SeriesPanel({ title, source, dataOf, advice, columns, height = 260, children }: Props) {
  const zone = useZone();
  const series = source.query.data;
  const data = useMemo(() => {
    const range = rangeOf(series?.from, series?.to);
    return series && range && { ...dataOf(series), range };
  }, [series, dataOf]);
  const drawable = data && data.powers.length + data.bands.length + (data.truth?.length ?? 0) > 0;
  const note = series && data && `${powerScale(data).unit}, ${STEP_NAMES[series.step]} means · ${zone}`;
  return (
    <Panel title={title} note={note} actions={<RangeControls source={source} />} columns={columns}>
      <Loaded what="the curve" query={source.query}>
        {() =>
          drawable ? (
            <PowerChart label={title} data={data} height={height} onZoom={source.zoom} />
          ) : (
            <NoPeriods source={source} advice={advice} />
          )
        }
      </Loaded>
      {children}
    </Panel>
  );
}

function NoPeriods({ source: { last, range, follow }, advice }: { source: SeriesSource; advice: string }) {
  const zone = useZone();
  if (last !== undefined || !range) return <Empty title="No periods are stored yet">{advice}</Empty>;
  return (
    <Empty
      title="No periods in this range"
      action={<Button onClick={() => follow('2d')}>Show the newest</Button>}
    >
      Nothing is stored for {timeSpan(range.fromMs, range.toMs, zone)}.
    </Empty>
  );
}

function RangeControls({ source: { range, last, follow, zoom } }: { source: SeriesSource }) {
  const move = (change: (shown: Range) => Range) => () => range && zoom(change(range));
  return (
    <>
      <Segments label="Range" choices={Object.entries(SPANS)} value={last} onChange={follow} />
      <div role="group" aria-label="Zoom">
        <IconButton icon="left" label="Earlier" onClick={move((shown) => shifted(shown, -0.5))} />
        <IconButton icon="minus" label="Zoom out" onClick={move((shown) => zoomed(shown, 2))} />
        <IconButton icon="plus" label="Zoom in" onClick={move((shown) => zoomed(shown, 0.5))} />
        <IconButton icon="right" label="Later" onClick={move((shown) => shifted(shown, 0.5))} />
      </div>
    </>
  );
}
