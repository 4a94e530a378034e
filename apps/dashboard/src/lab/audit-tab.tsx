/** What is stored against what the meters recorded: counts for the fleet, and both curves for one meter. */
import { Link } from 'wouter';
import { withParams } from '../api/params';
import { useApi, useRefetchOn } from '../api/queries';
import type { Audit, AuditExample, FindingKind } from '../api/types';
import { NONE, counted, decimal } from '../format/numbers';
import { HOUR_MS, dateMinute, iso, timeSpan } from '../format/times';
import { wordsOf } from '../format/words';
import { useFleet } from '../live/fleet-feed';
import { useZone } from '../state/contexts';
import { Panel } from '../ui/panel';
import { Loaded, Notice } from '../ui/states';
import { Stat, Stats } from '../ui/stats';
import { type Column, Table } from '../ui/table';
import { Warnings } from '../ui/warnings';
import { ChosenMeter } from './chosen-meter';
import { TruthPanel } from './truth-panel';

type Finding = AuditExample & { kind: FindingKind };

/** An audit compares up to 200,000 periods, so it is given a long rest. */
const REST_MS = 10_000;
const KINDS = ['missing', 'duplicated', 'mismatched', 'unexpected'] as const;

export function AuditTab() {
  const fleet = useFleet().data;
  const audit = useApi<Audit>('/audit', undefined, { everyMs: 60_000 });
  useRefetchOn(audit, [fleet?.periodsStored, fleet?.periodsEstimated, fleet?.metersFailing].join(), REST_MS);
  return (
    <>
      <Loaded what="the audit" query={audit}>
        {(data) => <Verdict audit={data} />}
      </Loaded>
      <ChosenMeter>{(address) => <TruthPanel key={address} address={address} />}</ChosenMeter>
      {audit.data && <Findings audit={audit.data} />}
    </>
  );
}

function Verdict({ audit }: { audit: Audit }) {
  const behind = (useFleet().data?.backlog ?? 0) > audit.meters / 2 && audit.missing > 0;
  const zone = useZone();
  const scope = `${counted(audit.meters, 'meter')}, ${timeSpan(Date.parse(audit.from), Date.parse(audit.to), zone)} ${zone}`;
  const figure = (count: number) => ({ value: decimal(count), unit: count === 1 ? 'row' : 'rows' });
  const finding = (kind: FindingKind, note: string) => (
    <Stat label={wordsOf(kind)} figure={figure(audit[kind])} note={note} worrying={audit[kind] > 0} />
  );
  const [tone, verdict] = !audit.passed
    ? (['warning', 'What is stored differs from the truth.'] as const)
    : audit.expected === 0
      ? (['warning', 'Nothing is due yet; advance the clock.'] as const)
      : (['good', 'All that is due is stored exactly.'] as const);
  return (
    <>
      <Notice tone={tone}>
        <strong>{verdict}</strong> {scope}. A row is one channel of a period.
        {behind && ' Most meters are waiting to be read; pause the clock to let the head-end catch up.'}
      </Notice>
      <Stats>
        <Stat label="Matched" figure={figure(audit.matched)} note={`Of ${decimal(audit.expected)} due`} />
        <Stat label="Pending" figure={figure(audit.pending)} note="Recorded, and not yet due" />
        {finding('missing', `${decimal(audit.estimated)} of them estimated`)}
        {finding('duplicated', 'Stored more than once')}
        {finding('mismatched', 'Stored with another value')}
        {finding('unexpected', 'Stored, but never recorded')}
      </Stats>
      <Warnings warnings={audit.hints} />
    </>
  );
}

function Findings({ audit }: { audit: Audit }) {
  const zone = useZone();
  const findings = KINDS.flatMap((kind) => audit.examples[kind].map((example) => ({ ...example, kind })));
  if (findings.length === 0) return null;
  const columns: Column<Finding>[] = [
    { heading: 'Finding', cell: ({ kind }) => wordsOf(kind) },
    { heading: 'Meter', cell: (finding) => <Link href={curveAround(finding)}>{finding.meter}</Link> },
    { heading: 'Period end', unit: zone, cell: ({ end }) => dateMinute(end, zone) },
    { heading: 'OBIS', cell: ({ obis }) => <code>{obis}</code> },
    { heading: 'Truth', unit: 'kWh', look: 'number', cell: ({ expected }) => expected ?? NONE },
    { heading: 'Stored', unit: 'kWh', look: 'number', cell: ({ stored }) => stored.join(', ') || NONE },
    {
      heading: 'Notes and faults',
      look: 'prose',
      cell: ({ note, faults }) => [note ?? [], faults].flat().join(', '),
    },
  ];
  return (
    <Panel title="Findings" note="The first of each kind. A meter’s link draws its curves there" flush>
      <Table label="Examples of findings" columns={columns} rows={findings} maxHeight={340} cards />
    </Panel>
  );
}

function curveAround({ meter, end }: Finding): string {
  const endMs = Date.parse(end);
  return withParams('/lab/audit', { meter, from: iso(endMs - 6 * HOUR_MS), to: iso(endMs + 6 * HOUR_MS) });
}
