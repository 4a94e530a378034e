/** The map of the fleet with its key, and the name of the meter that is pointed at. */
import { useMutation } from '@tanstack/react-query';
import { useMemo, useState } from 'react';
import { Link } from 'wouter';
import { navigate } from 'wouter/use-browser-location';
import { fetchJson } from '../api/client';
import { meterPath } from '../api/params';
import { useApi } from '../api/queries';
import type { Fleet, FleetMap, Meter, MeterState } from '../api/types';
import { decimal } from '../format/numbers';
import { ALARM_NAMES, STATE_NAMES } from '../format/words';
import { useIsStale, useTopic } from '../live/live';
import { useSettled } from '../state/timing';
import { Badge } from '../ui/badge';
import { Panel } from '../ui/panel';
import { Failure, Loaded } from '../ui/states';
import { MapCanvas } from './map-canvas';
import { type Cells, applyMapMessage, stateOf } from './map-cells';

const IN_SERVICE = ['ok', 'unread', 'alarm', 'failing', 'unreachable'] as const;

export function MapPanel({ states, columns }: { states: Fleet['states']; columns: number }) {
  const cells = useCells();
  const [only, setOnly] = useState<MeterState>();
  const [pointed, setPointed] = useState<number>();
  const open = useMutation({
    mutationFn: (cell: number) => fetchJson<Meter>(`/fleet/map/${cell}`),
    onSuccess: ({ id }) => navigate(meterPath(id)),
  });
  return (
    <Panel
      title="Fleet map"
      note="A cell per meter"
      actions={only && <Link href={`/meters?state=${only}`}>List these</Link>}
      columns={columns}
    >
      <Loaded what="the map" query={cells}>
        {(data) => (
          <>
            <MapCanvas cells={data} only={only} pointed={pointed} onPoint={setPointed} onOpen={open.mutate} />
            <Failure error={open.error} />
            <div className="map-foot">
              <div className="map-key" role="group" aria-label="Pick out a state">
                {IN_SERVICE.filter((state) => states[state] > 0 || state === only).map((state) => (
                  <button
                    key={state}
                    aria-pressed={state === only}
                    onClick={() => setOnly(state === only ? undefined : state)}
                  >
                    <Badge state={state} /> <span className="muted">{decimal(states[state])}</span>
                  </button>
                ))}
              </div>
              <Pointed cells={data} cell={pointed} />
            </div>
          </>
        )}
      </Loaded>
    </Panel>
  );
}

/** The route stands in only where the WebSocket never got through. */
function useCells() {
  const [pushed, setPushed] = useState<Cells>();
  useTopic({ topic: 'map' }, (message: Parameters<typeof applyMapMessage>[1]) =>
    setPushed((cells) => applyMapMessage(cells, message)),
  );
  const { data, error, refetch } = useApi<FleetMap>('/fleet/map', undefined, {
    enabled: useIsStale() && !pushed,
  });
  const fetched = useMemo(() => data && applyMapMessage(undefined, data), [data]);
  return { data: pushed ?? fetched, error, refetch };
}

function Pointed({ cells, cell }: { cells: Cells; cell: number | undefined }) {
  const settled = useSettled(cell, 80);
  const { data } = useApi<Meter>(`/fleet/map/${settled ?? 0}`, undefined, { enabled: settled !== undefined });
  const meter = settled === cell ? data : undefined;
  const alarms =
    meter?.alarms.filter((kind) => kind !== 'unreachable').map((kind) => ALARM_NAMES[kind]) ?? [];
  return (
    <p className="readout" aria-live="polite" data-filled={cell !== undefined}>
      {cell === undefined
        ? 'Click a cell to open its meter, or a state to pick it out.'
        : [meter?.id, meter?.group, STATE_NAMES[stateOf(cells, cell)], ...alarms].filter(Boolean).join(' · ')}
    </p>
  );
}
