/** How far a meter's clock was off at each readout. */
import { useMemo } from 'react';
import { meterPath } from '../api/params';
import { useApi, useRefetchOn } from '../api/queries';
import type { Drift, Meter, Page } from '../api/types';
import type { Line, Scene } from '../charts/plot';
import { TimeChart } from '../charts/time-chart';
import { drift, written } from '../format/numbers';
import { MINUTE_MS, dateTime } from '../format/times';
import { useZone } from '../state/contexts';
import { Panel } from '../ui/panel';
import { Empty, Loaded } from '../ui/states';

const LINES: Line[] = [{ name: 'Meter time less true time', color: '--plot-import', shape: 'samples' }];
/** Keeps the first and last samples, or the only one, off the edges. */
const MARGIN_MS = 10 * MINUTE_MS;

export function DriftPanel({ meter, columns }: { meter: Meter; columns: number }) {
  const drifts = useApi<Page<Drift>>(`${meterPath(meter.id)}/drift`, { limit: 1000 });
  useRefetchOn(drifts, meter.lastReadAt, 2000);
  return (
    <Panel title="Clock drift" note={`Seconds, at each readout · ${useZone()}`} columns={columns}>
      <Loaded what="the drift" query={drifts}>
        {({ items }) =>
          items.length === 0 ? (
            <Empty title="No drift is known">
              It is measured at each readout that has the meter’s time and date.
            </Empty>
          ) : (
            <DriftChart newestFirst={items} />
          )
        }
      </Loaded>
    </Panel>
  );
}

function DriftChart({ newestFirst }: { newestFirst: Drift[] }) {
  const zone = useZone();
  const scene = useMemo((): Scene => {
    const samples = newestFirst.toReversed();
    const times = samples.map(({ readAt }) => Date.parse(readAt));
    return {
      range: { fromMs: Math.min(...times) - MARGIN_MS, toMs: Math.max(...times) + MARGIN_MS },
      columns: [times, samples.map(({ driftMs }) => driftMs / 1000)],
      bands: [],
      leastReach: [-2, 2],
    };
  }, [newestFirst]);
  const describe = (timeMs: number) => {
    const distance = ({ readAt }: Drift) => Math.abs(Date.parse(readAt) - timeMs);
    const nearest = newestFirst.reduce((best, each) => (distance(each) < distance(best) ? each : best));
    return `${dateTime(nearest.readAt, zone)} ${zone} · ${written(drift(nearest.driftMs))}`;
  };
  return (
    <TimeChart
      label="Clock drift"
      unit="seconds"
      height={230}
      lines={LINES}
      scene={scene}
      stops={scene.columns[0]}
      describe={describe}
    />
  );
}
