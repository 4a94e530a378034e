/** What the simulator made of a load file. */
import { useMemo } from 'react';
import { powerScale } from '../charts/power';
import { PowerChart } from '../charts/power-chart';
import { rangeOf } from '../charts/range';
import { decimal } from '../format/numbers';
import { timeSpan } from '../format/times';
import { wordsOf } from '../format/words';
import { useZone } from '../state/contexts';
import { type Fact, Facts } from '../ui/stats';
import { type Column, Table } from '../ui/table';
import { Warnings } from '../ui/warnings';
import type { FileChannel, UnderstoodFile } from './types';

const CHANNEL_COLUMNS: Column<FileChannel>[] = [
  { heading: 'In the file', look: 'prose short', cell: ({ name }) => name },
  { heading: 'Taken as', cell: ({ role }) => wordsOf(role) },
  { heading: 'Unit', cell: ({ unit }) => unit },
  { heading: 'Meaning', cell: ({ meaning }) => meaning },
  { heading: 'Step', cell: ({ step }) => step },
  { heading: 'Stamp', cell: ({ stamp }) => stamp },
  { heading: 'Values', look: 'number', cell: ({ readings }) => decimal(readings) },
];

export function FilePreview({ understood }: { understood: UnderstoodFile }) {
  const zone = useZone();
  const { summary } = understood;
  const data = useMemo(() => plotted(understood), [understood]);
  return (
    <>
      <Warnings warnings={summary.warnings} />
      <Facts facts={factsOf(understood, zone)} wide />
      <p className="muted">
        Mean power in {powerScale(data).unit} · {zone}
      </p>
      <PowerChart label="The file’s power" data={data} height={200} />
      <Table label="Channels" columns={CHANNEL_COLUMNS} rows={summary.channels} />
    </>
  );
}

function plotted({ summary, preview }: UnderstoodFile) {
  const stretchOf = ({ start, end }: { start: string; end: string }) =>
    rangeOf(start, end) ?? { fromMs: 0, toMs: 1 };
  return {
    range: stretchOf(summary),
    powers: preview.map((point) => ({
      ...stretchOf(point),
      importKW: Number(point.importW) / 1000,
      exportKW: Number(point.exportW) / 1000,
    })),
    bands: summary.gaps.first.map((gap) => ({ ...stretchOf(gap), kind: 'estimated' as const })),
  };
}

function factsOf({ summary, spelling = {} }: UnderstoodFile, zone: string): Fact[] {
  const { importKWh, exportKWh, start, end, peakKW, gaps } = summary;
  const { format, encoding, decimal: mark, dateOrder } = spelling;
  const joined = (...parts: (string | undefined)[]) => parts.filter(Boolean).join(', ');
  const facts: [string, string | undefined][] = [
    ['Import', `${decimal(importKWh, 3)} kWh`],
    ['Span', `${timeSpan(Date.parse(start), Date.parse(end), zone)} ${zone}`],
    ['Export', `${decimal(exportKWh, 3)} kWh`],
    ['The file’s zone', summary.zone],
    ['Peak', `${decimal(peakKW, 3)} kW`],
    ['Layout', joined(summary.layout, summary.preset)],
    ['Gaps filled', decimal(gaps.count)],
    ['Saved as', joined(format, encoding, mark && `decimal ${mark}`, dateOrder && `dates ${dateOrder}`)],
  ];
  return facts.filter(([, value]) => value);
}
