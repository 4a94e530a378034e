/** A run as one HTML page that needs no other file, no script and no network. */
import { counted } from '@app/core';
import { type Example, FINDING_KINDS } from '@app/audit';
import { examplesTitle, remarksOn } from '../../audit/audit-text.js';
import type { RunReport } from '../types.js';
import { type Markup, markup } from './markup.js';
import { chartsOf } from './page-charts.js';
import { PAGE_STYLE } from './page-style.js';
import { factsOf, stageText, verdictOf } from './summary.js';

export function pageOf(report: RunReport): string {
  const { scenario, passed, checks, stages, wall } = report;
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
<p>${counted(scenario.meters, 'meter')} from ${minuteOf(scenario.start)} to ${minuteOf(scenario.end)} UTC at speed ${scenario.speed.toLocaleString('en')}, seed ${scenario.seed}.
Read by ${report.headend === 'external' ? 'an external' : "Flagfleet's"} head-end on ${minuteOf(wall.startedAt)} UTC.</p>
<dl class="tiles">${tilesOf(report)}</dl>
<h2>Thresholds</h2>
<div class="card"><table>${checks.map(
    (check) =>
      markup`<tr><th class="${toneOf(check.passed)}">${check.passed ? 'ok' : 'FAIL'}</th><th scope="row">${check.name}</th><td>${check.text}</td></tr>`,
  )}</table></div>
${warningsOf(report).map((text) => markup`<p class="card warning">${text}</p>`)}
${findingsOf(report)}
<h2>Charts</h2>
<div class="charts">${chartsOf(report)}</div>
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
    tile('Rows expected', audit.expected),
    tile(headend === 'external' ? 'Rows read' : 'Rows stored', audit.stored),
    ...kinds.map((kind) => tile(kind, audit[kind], toneOf(audit[kind] === 0))),
  ];
}

function minuteOf(time: string): string {
  return time.slice(0, 16).replace('T', ' ');
}

/** What fails no check, but makes the verdict say less than it seems to. */
function warningsOf({ pace, neverFired, catchUp }: RunReport): string[] {
  return [
    pace.behind !== null && pace.text,
    neverFired.length > 0 && `In the scenario, but never fired: ${neverFired.join(', ')}.`,
    catchUp.timedOut && 'Catching up was cut off by catchUp.timeout.',
  ].filter((text) => text !== false);
}

function findingsOf({ audit }: RunReport): Markup[] {
  const row = (example: Example) => {
    const { meter, obis, end, expected, stored } = example;
    const cells = [meter, obis, end, expected ?? 'none', stored.join(' and ') || 'none'];
    return markup`<tr>${cells.map((cell) => markup`<td class="tight">${cell}</td>`)}<td class="remarks">${remarksOn(example)}</td></tr>`;
  };
  const headings = ['Meter', 'Channel', 'End', 'Recorded kWh', 'Stored kWh', 'Remarks'];
  const tables = FINDING_KINDS.filter((kind) => audit[kind] > 0).map(
    (kind) => markup`<h2>${examplesTitle(audit, kind)}</h2>
<div class="card"><table><tr>${headings.map((heading) => markup`<th scope="col">${heading}</th>`)}</tr>${audit.examples[kind].map(row)}</table></div>`,
  );
  const hints = markup`<h2>Likely causes</h2><ul class="card">${audit.hints.map((hint) => markup`<li>${hint}</li>`)}</ul>`;
  return audit.hints.length > 0 ? [hints, ...tables] : tables;
}
