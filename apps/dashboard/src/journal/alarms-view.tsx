/** The fleet's alarms. */
import { useState } from 'react';
import { Link } from 'wouter';
import { useList, useRefetchOn } from '../api/queries';
import type { Alarm } from '../api/types';
import { decimal } from '../format/numbers';
import { ALARM_NAMES } from '../format/words';
import { useFleet } from '../live/fleet-feed';
import { useTopic } from '../live/live';
import { useZone } from '../state/contexts';
import { oneOf, useUrlParams } from '../state/url';
import { Page } from '../ui/page';
import { Empty } from '../ui/states';
import { ListTable } from '../ui/table';
import { UrlSelect } from '../ui/url-select';
import { alarmColumns } from './columns';
import { JournalFilters, useJournalParams } from './filters';

const OTHER_STATES = { cleared: 'Cleared', all: 'Open and cleared' };

export function AlarmsView() {
  const params = useUrlParams();
  const state = oneOf(OTHER_STATES, params.state) ?? 'open';
  const kind = oneOf(ALARM_NAMES, params.kind);
  const alarms = useList<Alarm>('/alarms', {
    ...useJournalParams(),
    kind,
    state: state === 'all' ? undefined : state,
  });
  const fleet = useFleet().data;
  const [newest, setNewest] = useState<string>();
  useTopic({ topic: 'alarms' }, ({ items }: { items: Alarm[] }) => setNewest(items[0]?.id));
  useRefetchOn(alarms, JSON.stringify([newest, fleet?.alarms]), 500);
  const kinds = Object.entries(ALARM_NAMES);
  return (
    <Page title="Alarms" about={fleet && `${decimal(fleet.openAlarms)} open in the fleet`}>
      <JournalFilters>
        <UrlSelect param="kind" label="Kind" blank="All kinds" choices={kinds} />
        <UrlSelect param="state" label="State" blank="Open" choices={Object.entries(OTHER_STATES)} />
      </JournalFilters>
      <div className="panel fills">
        <ListTable
          label="Alarms"
          list={alarms}
          columns={alarmColumns(useZone(), 'fleet')}
          keyOf={({ id }) => id}
          empty={
            <Empty title={state === 'all' ? 'No alarms' : `No ${state} alarms`}>
              None matches these filters. New ones appear here by themselves, or you can{' '}
              <Link href="/alarms?state=all">show all alarms</Link>.
            </Empty>
          }
        />
      </div>
    </Page>
  );
}
