/** The entries of the meters' logbooks. */
import { Link } from 'wouter';
import { useList } from '../api/queries';
import type { MeterEvent } from '../api/types';
import { wordsOf } from '../format/words';
import { useZone } from '../state/contexts';
import { useUrlParams } from '../state/url';
import { Page } from '../ui/page';
import { Empty } from '../ui/states';
import { ListTable } from '../ui/table';
import { UrlSelect } from '../ui/url-select';
import { eventColumns } from './columns';
import { JournalFilters, useJournalParams } from './filters';

const POLL_MS = 5000;

/** Other makes of meter may log more kinds; those are offered once they have been seen. */
const COMMON_KINDS = [
  'power-failed',
  'power-restored',
  'clock-set',
  'clock-invalid',
  'billing-reset',
  'parameter-changed',
  'fault-began',
  'fault-ended',
  'device-error',
];

export function EventsView() {
  const events = useList<MeterEvent>(
    '/events',
    { ...useJournalParams(), kind: useUrlParams().kind },
    POLL_MS,
  );
  const kinds = [...new Set([...COMMON_KINDS, ...(events.data ?? []).map(({ kind }) => kind)])].sort();
  return (
    <Page title="Events" about="From the meters’ logbooks, newest first">
      <JournalFilters>
        <UrlSelect
          param="kind"
          label="Kind"
          blank="All kinds"
          choices={kinds.map((kind) => [kind, wordsOf(kind)])}
        />
      </JournalFilters>
      <div className="panel fills">
        <ListTable
          label="Events"
          list={events}
          columns={eventColumns(useZone(), 'fleet')}
          keyOf={({ id }) => id}
          empty={
            <Empty title="No events">
              None matches these filters. An event appears when its meter is next read, or you can{' '}
              <Link href="/events">clear the filters</Link>.
            </Empty>
          }
        />
      </div>
    </Page>
  );
}
