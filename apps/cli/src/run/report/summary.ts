/** A run's report in a few lines. The terminal, the JUnit file and the page all show these. */
import { counted, printable } from '@app/core';
import {
  countsText,
  coverageText,
  findingLines,
  meteringText,
  percent,
  timeText,
} from '../../audit/audit-text.js';
import type { RunReport, Stage } from '../types.js';

const EXAMPLES_PER_KIND = 3;
const BEHIND = { simulator: 'simulator behind', headend: 'head-end behind' };

export function summaryOf(report: RunReport): string {
  const width = Math.max(...report.checks.map(({ name }) => name.length));
  return [
    `${verdictOf(report)}: ${report.scenario.name}`,
    '',
    ...report.checks.map(
      ({ name, passed, text }) => `  ${passed ? 'ok  ' : 'FAIL'}  ${name.padEnd(width)}  ${text}`,
    ),
    '',
    ...factsOf(report).map(([label, text]) => `  ${label.padEnd(12)}${text}`),
    ...report.stages.map((stage, at) => `  ${`Stage ${at + 1}`.padEnd(12)}${stageText(stage)}`),
    ...findingLines(report.audit, EXAMPLES_PER_KIND),
  ]
    .map(printable)
    .join('\n');
}

export function verdictOf({ passed }: RunReport): string {
  return passed ? 'PASSED' : 'FAILED';
}

export function factsOf(report: RunReport): [label: string, text: string][] {
  const { audit, reads, cycles, sessions, wall } = report;
  const { p50, p95, p99 } = reads.latencyMs;
  const rate = reads.successRate === null ? '' : `, ${percent(reads.successRate, 1)} succeeded`;
  const facts = {
    Audit: report.headend === 'external' ? externalText(report) : countsText(audit),
    Covered: coverageText(audit),
    Reads: `${reads.attempts.toLocaleString('en')} at ${reads.perSecond.toLocaleString('en')} a second${rate}`,
    Failures: listText(reads.errors),
    Latency: [p50, p95, p99]
      .flatMap((ms, at) => (ms === null ? [] : `p${[50, 95, 99][at] ?? ''} ${timeText(ms)}`))
      .join(', '),
    Cycles: cycles?.longestMs
      ? `${cycles.count.toLocaleString('en')}, the longest ${timeText(cycles.longestMs)}`
      : '',
    Sessions:
      sessions.hit > 0
        ? `${sessions.total.toLocaleString('en')}, ${percent(Math.min(1, sessions.hit / sessions.total), 1)} hit by a fault`
        : '',
    Faults: listText(report.faults),
    Events: listText(report.events),
    'Never fired': report.neverFired.join(', '),
    Metering: meteringText(report.metering),
    Pace: report.pace.text,
    Took: `${wall.firstRoundMs > 0 && cycles ? `first round ${timeText(wall.firstRoundMs)}, ` : ''}play ${timeText(wall.playMs)}, catch-up ${timeText(wall.catchUpMs)}${report.catchUp.timedOut ? ' (cut off by catchUp.timeout)' : ''}, audit ${timeText(wall.auditMs)}`,
  };
  return Object.entries(facts).filter(([, text]) => text !== '');
}

export function stageText({ meters, readsPerSecond, successRate, pace }: Stage): string {
  const rate = successRate === null ? [] : [`${percent(successRate, 1)} succeeded`];
  const reads = `${readsPerSecond.toLocaleString('en')} reads a second`;
  const kept = pace.longestLagMs === null ? 'simulator on pace' : 'on pace';
  return [counted(meters, 'meter'), reads, ...rate, pace.behind ? BEHIND[pace.behind] : kept].join(', ');
}

function externalText({ audit: { expected, stored, missing, doubtful = 0 } }: RunReport): string {
  const doubt =
    doubtful > 0 ? ` (${doubtful.toLocaleString('en')} only in sessions with a damaging fault)` : '';
  return `${expected.toLocaleString('en')} expected, ${stored.toLocaleString('en')} read${doubt}, ${missing.toLocaleString('en')} missed`;
}

/** The commonest first. */
export function ranked(counts: Record<string, number>): [string, number][] {
  return Object.entries(counts).sort(([, a], [, b]) => b - a);
}

function listText(counts: Record<string, number>): string {
  return ranked(counts)
    .map(([kind, count]) => `${kind} ${count.toLocaleString('en')}`)
    .join(', ');
}
