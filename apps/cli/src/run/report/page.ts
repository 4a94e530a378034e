/** A run as one HTML page that needs no other file, no script and no network. */
import { FINDING_KINDS, counted } from '@app/audit';
import { DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS, formatDuration, isoTime } from '@app/core';
import { findingLines, timeText } from '../../audit/audit-text.js';
import { perSecond } from '../pace.js';
import type { RunReport, Sample } from '../types.js';
import { type Point, barChart, lineChart } from './charts.js';
import { type Markup, markup } from './markup.js';
import { PAGE_STYLE } from './page-style.js';
import { factsOf, ranked, stageText, verdictOf } from './summary.js';

const times = (unitMs: number, counts: number[]) => counts.map((count) => count * unitMs);
const TIME_STEPS = [
  ...times(SECOND_MS, [0.5, 1, 2, 5, 10, 15, 30]),
  ...times(MINUTE_MS, [1, 2, 5, 10, 15, 30]),
  ...times(HOUR_MS, [1, 2, 3, 6, 12]),
  ...times(DAY_MS, [1, 2, 7, 14, 30, 90]),
];

export function pageOf(report: RunReport): string {
  const { scenario, passed, checks, stages, wall } = report;
  const findings = findingLines(report.audit).join('\n').trim();
  const stageFacts = stages.map((stage, at): [string, string] => [`Stage ${at + 1}`, stageText(stage)]);
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${verdictOf(report)}: ${scenario.name} - Flagfleet</title>
<style>${PAGE_STYLE}</style>
</head>
<body><main>
<h1><span class="verdict ${toneOf(passed)}">${verdictOf(report)}</span> ${scenario.name}</h1>
${scenario.description !== null && markup`<p>${scenario.description}</p>`}
<p>${counted(scenario.meters, 'meter')} from ${scenario.start} to ${scenario.end} at speed ${scenario.speed.toLocaleString('en')}, seed ${scenario.seed}.
Read by ${report.headend === 'external' ? 'an external' : "Flagfleet's"} head-end on ${wall.startedAt.slice(0, 16).replace('T', ' at ')} UTC.</p>
<dl class="tiles">${tilesOf(report)}</dl>
<h2>Thresholds</h2>
<div class="card"><table>${checks.map(
    (check) =>
      markup`<tr><th class="${toneOf(check.passed)}">${check.passed ? 'ok' : 'FAIL'}</th><th scope="row">${check.name}</th><td>${check.text}</td></tr>`,
  )}</table></div>
${findings !== '' && markup`<h2>Findings</h2><div class="card"><pre>${findings}</pre></div>`}
<h2>Charts</h2>
<div class="charts">${periodCharts(report)}${sampleCharts(report)}${countCharts(report)}</div>
<h2>Figures</h2>
<div class="card"><table>${[...factsOf(report), ...stageFacts].map(
    ([label, text]) => markup`<tr><th scope="row">${label}</th><td>${text}</td></tr>`,
  )}</table></div>
</main></body>
</html>
`.text;
}

function toneOf(good: boolean): string {
  return good ? 'good' : 'bad';
}

function tilesOf({ audit, headend }: RunReport): Markup[] {
  const tile = (label: string, count: number, tone = '') =>
    markup`<div><dt>${label}</dt><dd class="${tone}">${count.toLocaleString('en')}</dd></div>`;
  const kinds = headend === 'external' ? (['missing'] as const) : FINDING_KINDS;
  return [
    tile('expected', audit.expected),
    tile(headend === 'external' ? 'read' : 'stored', audit.stored),
    ...kinds.map((kind) => tile(kind, audit[kind], toneOf(audit[kind] === 0))),
  ];
}

function periodCharts({ timeline }: RunReport) {
  const line = (of: (point: RunReport['timeline'][number]) => number) =>
    timeline.map((point): Point => [Date.parse(point.end), of(point)]);
  const xText = (timeMs: number) => isoTime(timeMs).slice(...(timeMs % DAY_MS === 0 ? [0, 10] : [11, 16]));
  const axis = { xSteps: TIME_STEPS, xText };
  return [
    lineChart({
      ...axis,
      title: 'Recorded kWh by period end, UTC',
      series: [
        { name: 'import', tone: 'first', points: line((point) => Number(point.importKWh)) },
        { name: 'export', tone: 'second', points: line((point) => Number(point.exportKWh)) },
      ],
    }),
    lineChart({
      ...axis,
      title: 'Rows by period end, UTC',
      series: [
        { name: 'expected', tone: 'first', points: line((point) => point.expected) },
        { name: 'missing or wrong', tone: 'bad', points: line((point) => point.expected - point.matched) },
      ],
    }),
  ];
}

function sampleCharts({ samples, wall, stages }: RunReport) {
  const axis = { xSteps: TIME_STEPS, xText: formatDuration, mark: { x: wall.playMs, label: 'clock held' } };
  const level = (of: (sample: Sample) => number | null) =>
    samples.flatMap((sample): Point[] => (of(sample) === null ? [] : [[sample.wallMs, of(sample) ?? 0]]));
  const rate = (of: (sample: Sample) => number) =>
    samples.slice(1).map((sample, at): Point => {
      const before = samples[at] ?? sample;
      return [sample.wallMs, perSecond(of(sample) - of(before), sample.wallMs - before.wallMs)];
    });
  const inService = { name: 'in service', tone: 'second', points: level((sample) => sample.meters) } as const;
  return [
    lineChart({
      ...axis,
      title: 'Reads a second, by wall time',
      series: [
        { name: 'succeeded', tone: 'first', points: rate((sample) => sample.succeeded) },
        { name: 'failed', tone: 'bad', points: rate((sample) => sample.attempts - sample.succeeded) },
      ],
    }),
    lineChart({
      ...axis,
      title: stages.length > 0 ? 'Meters, by wall time' : 'Meters waiting to be read, by wall time',
      series: [
        { name: 'waiting', tone: 'first', points: level((sample) => sample.backlog) },
        ...(stages.length > 0 ? [inService] : []),
      ],
    }),
  ];
}

function countCharts({ reads, faults, events }: RunReport) {
  const latencies = Object.entries(reads.latencyMs).flatMap(([rank, ms]) =>
    ms === null ? [] : [[rank, ms] as const],
  );
  return [
    barChart('Faults that fired', ranked(faults)),
    barChart('Failed reads by cause', ranked(reads.errors)),
    barChart('Meters hit by events', ranked(events)),
    barChart('Time of a read', latencies, timeText),
  ];
}
