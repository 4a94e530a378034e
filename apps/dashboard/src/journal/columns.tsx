/** The columns of alarms and events, for the fleet's lists and for one meter's. */
import type { Alarm, MeterEvent } from '../api/types';
import { dateTime } from '../format/times';
import { ALARM_NAMES, detailOf, sentence, wordsOf } from '../format/words';
import { Badge } from '../ui/badge';
import { MeterLink } from '../ui/links';
import type { Column } from '../ui/table';

const WHOSE: Column<{ meter: string; group: string }>[] = [
  { heading: 'Meter', cell: ({ meter }) => <MeterLink id={meter} /> },
  { heading: 'Group', look: 'wide-only', cell: ({ group }) => group },
];

export function alarmColumns(zone: string, of: 'fleet' | 'meter'): Column<Alarm>[] {
  return [
    { heading: 'Alarm', cell: (alarm) => <AlarmBadge alarm={alarm} /> },
    ...(of === 'fleet' ? WHOSE : []),
    { heading: 'Opened', unit: zone, cell: ({ openedAt }) => dateTime(openedAt, zone) },
    {
      heading: 'Cleared',
      unit: zone,
      cell: ({ clearedAt }) => (clearedAt === null ? 'Still open' : dateTime(clearedAt, zone)),
    },
    { heading: 'Detail', look: 'prose', cell: ({ detail }) => sentence(detail) },
  ];
}

export function eventColumns(zone: string, of: 'fleet' | 'meter'): Column<MeterEvent>[] {
  return [
    { heading: 'Meter time', unit: zone, cell: ({ at }) => dateTime(at, zone) },
    ...(of === 'fleet' ? WHOSE : []),
    { heading: 'Event', cell: ({ kind }) => wordsOf(kind) },
    {
      heading: 'Detail',
      look: 'prose',
      cell: ({ kind, text }) => detailOf(kind, text),
    },
    { heading: 'Code', look: 'wide-only', cell: ({ code }) => <code>{code}</code> },
  ];
}

export function AlarmBadge({ alarm: { kind, clearedAt } }: { alarm: Alarm }) {
  const open = kind === 'unreachable' ? 'unreachable' : 'alarm';
  return <Badge state={clearedAt === null ? open : 'retired'}>{ALARM_NAMES[kind]}</Badge>;
}
