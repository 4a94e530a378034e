/** One meter's alarms and events. */
import { useList, useRefetchOn } from '../api/queries';
import type { Alarm, Meter, MeterEvent } from '../api/types';
import { alarmColumns, eventColumns } from '../journal/columns';
import { useZone } from '../state/contexts';
import { Panel } from '../ui/panel';
import { Empty } from '../ui/states';
import { ListTable } from '../ui/table';

const HEIGHT = 306;

export function JournalPanels({ meter }: { meter: Meter }) {
  const zone = useZone();
  const params = { meter: meter.id, limit: 25 };
  const alarms = useList<Alarm>('/alarms', params);
  const events = useList<MeterEvent>('/events', params);
  const sign = [meter.lastAttemptAt, ...meter.alarms].join();
  useRefetchOn(alarms, sign);
  useRefetchOn(events, sign);
  return (
    <>
      <Panel title="Alarms" columns={6} flush>
        <ListTable
          label="This meter’s alarms"
          list={alarms}
          columns={alarmColumns(zone, 'meter')}
          maxHeight={HEIGHT}
          empty={<Empty title="No alarms">It has raised none. A new one appears here by itself.</Empty>}
        />
      </Panel>
      <Panel title="Events" note="From its logbook" columns={6} flush>
        <ListTable
          label="This meter’s events"
          list={events}
          columns={eventColumns(zone, 'meter')}
          maxHeight={HEIGHT}
          empty={<Empty title="No events">New entries of its logbook appear after its next read.</Empty>}
        />
      </Panel>
    </>
  );
}
