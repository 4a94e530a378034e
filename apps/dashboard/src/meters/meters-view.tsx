/** The registry: find meters, add them, read them and export their data. */
import { useState } from 'react';
import { navigate } from 'wouter/use-browser-location';
import { meterPath } from '../api/params';
import type { MeterFilter, MeterSort } from '../api/types';
import { counted, decimal } from '../format/numbers';
import { ALARM_NAMES, STATE_NAMES } from '../format/words';
import { oneOf, setUrlParams, useUrlParams } from '../state/url';
import { Button } from '../ui/button';
import { Page } from '../ui/page';
import { SearchField } from '../ui/search-field';
import { GroupFilter, UrlSelect } from '../ui/url-select';
import { ExportDialog } from './export-dialog';
import { ImportDialog } from './import-dialog';
import { SORTS } from './meter-columns';
import { MeterDialog } from './meter-dialog';
import { MeterTable } from './meter-table';
import { ReadDialog } from './read-dialog';
import { MOST_SELECTED } from './selection';
import { useMeterTotal } from './use-meter-rows';

export function MetersView() {
  const params = useUrlParams();
  const filter: MeterFilter = {
    search: params.search,
    group: params.group,
    state: oneOf(STATE_NAMES, params.state),
    alarm: oneOf(ALARM_NAMES, params.alarm),
  };
  const order = params.order === 'desc' ? 'desc' : 'asc';
  const query = { ...filter, sort: oneOf(SORTS, params.sort) ?? 'id', order } as const;
  const sortBy = (sort: MeterSort) =>
    setUrlParams({ sort, order: sort === query.sort && order === 'asc' ? 'desc' : 'asc' });
  const total = useMeterTotal(query);
  const filtered = Object.values(filter).some(Boolean);

  const [selected, setSelected] = useState<ReadonlySet<string>>(new Set());
  const [dialog, setDialog] = useState<'add' | 'import' | 'export' | 'read'>();
  const close = () => setDialog(undefined);
  const target =
    selected.size > 0
      ? { filter: { meters: [...selected] }, name: counted(selected.size, 'selected meter') }
      : { filter, name: counted(total ?? 0, filtered ? 'matching meter' : 'meter') };
  const nothing = selected.size === 0 && !total;
  return (
    <Page
      title="Meters"
      about={
        <span role="status">
          {total !== undefined && counted(total, filtered ? 'matching meter' : 'meter')}
        </span>
      }
      actions={
        <>
          <Button icon="refresh" changes disabled={nothing} onClick={() => setDialog('read')}>
            Read
          </Button>
          <Button icon="download" disabled={nothing} onClick={() => setDialog('export')}>
            Export
          </Button>
          <Button icon="upload" changes onClick={() => setDialog('import')}>
            Import
          </Button>
          <Button icon="plus" look="primary" changes onClick={() => setDialog('add')}>
            Add meter
          </Button>
        </>
      }
    >
      <div className="filters" role="search">
        <SearchField param="search" label="Search" placeholder="Id, address, serial or endpoint" />
        <GroupFilter />
        <UrlSelect param="state" label="State" blank="In service" choices={Object.entries(STATE_NAMES)} />
        <UrlSelect param="alarm" label="Alarm" blank="Any or none" choices={Object.entries(ALARM_NAMES)} />
        {selected.size > 0 && (
          <Button icon="cross" onClick={() => setSelected(new Set())}>
            Unselect {decimal(selected.size)}
            {selected.size === MOST_SELECTED && ' (the most; filter to take more)'}
          </Button>
        )}
      </div>
      <div className="panel fills">
        <MeterTable query={query} onSort={sortBy} selection={{ selected, onChange: setSelected }} />
      </div>
      {dialog === 'add' && <MeterDialog onClose={close} onSaved={({ id }) => navigate(meterPath(id))} />}
      {dialog === 'import' && <ImportDialog onClose={close} />}
      {dialog === 'export' && <ExportDialog target={target} onClose={close} />}
      {dialog === 'read' && <ReadDialog target={target} onClose={close} />}
    </Page>
  );
}
