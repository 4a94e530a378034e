/** The columns of the meter table. */
import type { Meter, MeterSort } from '../api/types';
import { decimal, drift, written } from '../format/numbers';
import { dateTime } from '../format/times';
import { ALARM_NAMES, STATE_NAMES, wordsOf } from '../format/words';
import { Badge } from '../ui/badge';
import { MeterLink } from '../ui/links';
import type { Column } from '../ui/table';

export interface MeterColumn extends Column<Meter> {
  sort: MeterSort;
  /** The least that it needs, in pixels. */
  width: number;
}

/** Each order that the API offers, and whether the brief table has its column. */
export const SORTS: Record<MeterSort, boolean> = {
  id: true,
  state: true,
  group: true,
  endpoint: false,
  lastReadAt: true,
  power: true,
  import: true,
  export: false,
  drift: false,
};

export function meterColumns(zone: string, brief: boolean): MeterColumn[] {
  const wide = 'wide-only';
  const wideNumber = 'number wide-only';
  const columns: MeterColumn[] = [
    { sort: 'id', heading: 'Meter', width: 110, cell: ({ id }) => <MeterLink id={id} /> },
    { sort: 'state', heading: 'State', width: 210, cell: (meter) => <State meter={meter} /> },
    { sort: 'group', heading: 'Group', width: 100, look: wide, cell: ({ group }) => group },
    { sort: 'endpoint', heading: 'Endpoint', width: 170, look: wide, cell: ({ endpoint }) => endpoint },
    {
      sort: 'lastReadAt',
      heading: 'Last read',
      unit: zone,
      width: Math.max(155, 90 + zone.length * 6.5),
      look: wide,
      cell: ({ lastReadAt }) => dateTime(lastReadAt, zone),
    },
    {
      sort: 'power',
      heading: 'Power',
      unit: 'kW',
      width: 95,
      look: 'number',
      cell: ({ powerKW }) => decimal(powerKW, 3),
    },
    {
      sort: 'import',
      heading: 'Import',
      unit: 'kWh',
      width: 115,
      look: wideNumber,
      cell: ({ importKWh }) => decimal(importKWh, 3),
    },
    {
      sort: 'export',
      heading: 'Export',
      unit: 'kWh',
      width: 115,
      look: wideNumber,
      cell: ({ exportKWh }) => decimal(exportKWh, 3),
    },
    {
      sort: 'drift',
      heading: 'Drift',
      width: 90,
      look: wideNumber,
      cell: ({ driftMs }) => written(drift(driftMs)),
    },
  ];
  return columns.filter(({ sort }) => !brief || SORTS[sort]);
}

/** The state, and its cause. */
function State({ meter: { state, error, alarms } }: { meter: Meter }) {
  const causes = [
    ...(error && state !== 'retired' ? [wordsOf(error.code)] : []),
    ...alarms.filter((kind) => kind !== 'unreachable').map((kind) => ALARM_NAMES[kind]),
  ].join(', ');
  return (
    <span title={error?.message ?? (causes || STATE_NAMES[state])}>
      <Badge state={state} /> <span className="muted wide-only cause">{causes}</span>
    </span>
  );
}
