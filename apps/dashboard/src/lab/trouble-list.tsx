/** The faults or events of the fleet, each with a button that ends it. */
import { useMutation, useQuery } from '@tanstack/react-query';
import { useState } from 'react';
import { fetchAll, request } from '../api/client';
import { refresh } from '../api/query-client';
import { NONE, decimal } from '../format/numbers';
import { dateMinute } from '../format/times';
import { capitalised, wordsOf } from '../format/words';
import { useFleet } from '../live/fleet-feed';
import { useZone } from '../state/contexts';
import { Badge } from '../ui/badge';
import { Button } from '../ui/button';
import { Panel } from '../ui/panel';
import { Empty, Failure, Loaded } from '../ui/states';
import { type Column, Table } from '../ui/table';
import { describeAim, describeParameters, phaseOf } from './entries';
import type { Kind } from './kinds';
import type { Trouble } from './types';

export interface Family {
  noun: 'event' | 'fault';
  title: string;
  path: string;
  kinds: Record<string, Kind>;
  /** What `fired` counts. */
  hits: string;
  stop: string;
}

const POLL_MS = 3000;
const ROWS_AT_ONCE = 50;
const PHASE_BADGES = {
  active: <Badge state="alarm">Active</Badge>,
  planned: <Badge state="unread">Planned</Badge>,
  over: <Badge state="retired">Over</Badge>,
};

export function TroubleList({ family: { noun, title, path, kinds, hits, stop } }: { family: Family }) {
  const zone = useZone();
  const [shown, setShown] = useState(ROWS_AT_ONCE);
  // The simulator lists oldest first, and the newest are wanted.
  const list = useQuery({
    queryKey: [path],
    queryFn: ({ signal }) => fetchAll<Trouble>(path, signal),
    refetchInterval: POLL_MS,
  });
  const end = useMutation({
    mutationFn: (id: string) => request(`${path}/${encodeURIComponent(id)}`, { method: 'DELETE' }),
    onSuccess: () => refresh('/lab'),
  });
  const nowMs = Date.parse(useFleet().data?.clock.now ?? '');
  const nameOf = ({ kind }: Trouble) => kinds[kind]?.name ?? wordsOf(kind);
  const phase = (entry: Trouble) => phaseOf(entry, kinds[entry.kind], nowMs);
  const until = (entry: Trouble) =>
    kinds[entry.kind]?.instant ? NONE : entry.until === null ? 'For ever' : dateMinute(entry.until, zone);
  const stopButton = (entry: Trouble) =>
    (noun === 'fault' || phase(entry) !== 'over') && (
      <Button
        changes
        aria-label={`${stop} ${nameOf(entry)}, ${entry.id}`}
        onClick={() => end.mutate(entry.id)}
      >
        {stop}
      </Button>
    );
  const columns: Column<Trouble>[] = [
    { heading: 'Kind', cell: nameOf },
    { heading: 'State', cell: (entry) => PHASE_BADGES[phase(entry)] },
    {
      heading: 'Aimed at',
      look: 'prose',
      cell: (entry) => (
        <>
          {capitalised(describeAim(entry))} <span className="muted cause">{describeParameters(entry)}</span>
        </>
      ),
    },
    { heading: 'From', unit: zone, cell: ({ at }) => dateMinute(at, zone) },
    { heading: 'Until', unit: zone, cell: until },
    { heading: hits, look: 'number', cell: ({ fired }) => decimal(fired) },
    { heading: 'Action', look: 'action', cell: stopButton },
  ];
  return (
    <Panel title={title} note="Newest first" flush>
      {end.error && (
        <div className="inset">
          <Failure error={end.error} />
        </div>
      )}
      <Loaded what={title.toLowerCase()} query={list}>
        {(entries) =>
          entries.length === 0 ? (
            <Empty title={`No ${noun}s`}>Inject one above, or write them in the scenario.</Empty>
          ) : (
            <Table
              label={`List of ${noun}s`}
              columns={columns}
              rows={entries.slice(-shown).reverse()}
              keyOf={({ id }) => id}
              maxHeight={340}
              cards
            >
              {entries.length > shown && (
                <div className="table-more">
                  <Button onClick={() => setShown(shown + ROWS_AT_ONCE)}>Show more</Button>
                </div>
              )}
            </Table>
          )
        }
      </Loaded>
    </Panel>
  );
}
