/** The newest open alarms, live. */
import { Link } from 'wouter';
import type { Alarm } from '../api/types';
import { decimal } from '../format/numbers';
import { dateMinute } from '../format/times';
import { AlarmBadge } from '../journal/columns';
import { useLive } from '../live/live';
import { useZone } from '../state/contexts';
import { MeterLink } from '../ui/links';
import { Panel } from '../ui/panel';
import { Empty, Loaded } from '../ui/states';
import { type Column, Table } from '../ui/table';

export function OpenAlarms({ total, columns, height }: { total: number; columns: number; height: number }) {
  const alarms = useLive<{ items: Alarm[] }>('alarms', '/alarms?state=open&limit=50');
  const zone = useZone();
  const shown = alarms.data?.items.length ?? total;
  const tableColumns: Column<Alarm>[] = [
    { heading: 'Alarm', cell: (alarm) => <AlarmBadge alarm={alarm} /> },
    { heading: 'Meter', cell: ({ meter }) => <MeterLink id={meter} /> },
    { heading: 'Opened', unit: zone, cell: ({ openedAt }) => dateMinute(openedAt, zone) },
  ];
  return (
    <Panel
      title="Open alarms"
      note={shown < total && `Newest ${shown} of ${decimal(total)}`}
      actions={<Link href="/alarms">All alarms</Link>}
      columns={columns}
      flush
    >
      <Loaded what="alarms" query={alarms}>
        {({ items }) =>
          items.length === 0 ? (
            <Empty title="No open alarms">
              New ones appear here by themselves. See the{' '}
              <Link href="/alarms?state=cleared">cleared alarms</Link>.
            </Empty>
          ) : (
            <Table
              label="Newest open alarms"
              columns={tableColumns}
              rows={items}
              keyOf={({ id }) => id}
              maxHeight={height}
            />
          )
        }
      </Loaded>
    </Panel>
  );
}
