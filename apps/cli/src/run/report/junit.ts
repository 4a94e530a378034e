/** A run as JUnit XML: a suite for the scenario, and a test case for each check. */
import { findingLines } from '../../audit/audit-text.js';
import type { Check, RunReport } from '../types.js';
import { markup } from './markup.js';
import { summaryOf } from './summary.js';

export function junitOf(report: RunReport): string {
  const { scenario, checks, failed, wall } = report;
  const seconds = ((wall.firstRoundMs + wall.playMs + wall.catchUpMs + wall.auditMs) / 1000).toFixed(3);
  const totals = markup`tests="${checks.length}" failures="${failed.length}" errors="0" time="${seconds}"`;
  const details = [report.pace.text, ...findingLines(report.audit)].join('\n');
  const testCase = ({ name, passed, text }: Check) => {
    const failure = markup`<failure type="threshold" message="${name}: ${text}">${details}</failure>`;
    return markup`    <testcase classname="${scenario.name}" name="${name}" time="0">${!passed && failure}</testcase>\n`;
  };
  return markup`<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="flagfleet" ${totals}>
  <testsuite name="${scenario.name}" ${totals} skipped="0" timestamp="${wall.startedAt.slice(0, 19)}">
    <properties><property name="seed" value="${scenario.seed}"/></properties>
${checks.map(testCase)}    <system-out>${summaryOf(report)}</system-out>
  </testsuite>
</testsuites>
`.text;
}
