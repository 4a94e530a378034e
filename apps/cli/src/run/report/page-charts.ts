/** The charts of a run's page. */
import { DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS, formatDuration, isoTime } from '@app/core';
import { timeText } from '../../audit/audit-text.js';
import { perSecond } from '../pace.js';
import type { RunReport, Sample } from '../types.js';
import { type Point, barChart, lineChart } from './charts.js';
import type { Markup } from './markup.js';
import { ranked } from './summary.js';

const times = (unitMs: number, counts: number[]) => counts.map((count) => count * unitMs);
const TIME_STEPS = [
  ...times(SECOND_MS, [0.5, 1, 2, 5, 10, 15, 30]),
  ...times(MINUTE_MS, [1, 2, 5, 10, 15, 30]),
  ...times(HOUR_MS, [1, 2, 3, 6, 12]),
  ...times(DAY_MS, [1, 2, 7, 14, 30, 90]),
];
/** Reads are stored in batches, so a rate over less time than this shows only where a batch fell. */
const RATE_OVER_MS = 400;
const LONGEST_HISTORY_MS = 400 * DAY_MS;
const LONGEST_PERIOD_MS = HOUR_MS;

export function chartsOf(report: RunReport): (Markup | false)[] {
  return [...periodCharts(report), ...sampleCharts(report), ...countCharts(report)];
}

function periodCharts({ timeline, scenario, audit }: RunReport) {
  // One meter that has lost its clock would otherwise squeeze the whole run into a pixel.
  const earliestMs = Date.parse(scenario.start) - LONGEST_HISTORY_MS;
  const shown = timeline.filter(({ end }) => Date.parse(end) >= earliestMs && end <= scenario.end);
  const line = (of: (point: RunReport['timeline'][number]) => number) =>
    zeroInGaps(shown.map((point): Point => [Date.parse(point.end), of(point)]));
  const xText = (timeMs: number) => isoTime(timeMs).slice(...(timeMs % DAY_MS === 0 ? [0, 10] : [11, 16]));
  const axis = { xSteps: TIME_STEPS, xText };
  return [
    lineChart({
      ...axis,
      title: 'Recorded kWh, by period end, UTC',
      series: [
        { name: 'import', tone: 'first', points: line((point) => Number(point.importKWh)) },
        { name: 'export', tone: 'second', points: line((point) => Number(point.exportKWh)) },
      ],
    }),
    lineChart({
      ...axis,
      title: 'Rows expected, by period end, UTC',
      series: [{ name: 'expected', tone: 'first', points: line((point) => point.expected) }],
    }),
    audit.matched < audit.expected &&
      lineChart({
        ...axis,
        title: 'Rows missing or wrong, by period end, UTC',
        series: [{ name: 'wrong', tone: 'bad', points: line((point) => point.expected - point.matched) }],
      }),
  ];
}

/** While the whole fleet is without power there are no periods, and a line must not bridge that. */
function zeroInGaps(points: readonly Point[]): Point[] {
  const gapsMs = points.map(([x], at) => x - (points[at - 1]?.[0] ?? -Infinity));
  const stepMs = gapsMs.reduce((least, gapMs) => Math.min(least, gapMs), LONGEST_PERIOD_MS);
  return points.flatMap((point, at): Point[] => {
    const [[x], gapMs = 0] = [point, gapsMs[at]];
    return at > 0 && gapMs > LONGEST_PERIOD_MS ? [[x - gapMs + stepMs, 0], [x - stepMs, 0], point] : [point];
  });
}

function sampleCharts({ samples, wall, stages }: RunReport) {
  const axis = {
    xSteps: TIME_STEPS,
    xText: formatDuration,
    mark: { x: wall.firstRoundMs + wall.playMs, label: 'clock held' },
  };
  const level = (of: (sample: Sample) => number | null) =>
    samples.flatMap((sample): Point[] => (of(sample) === null ? [] : [[sample.wallMs, of(sample) ?? 0]]));
  const rate = (of: (sample: Sample) => number) =>
    samples.slice(1).map((sample): Point => {
      const before =
        samples.findLast(({ wallMs }) => wallMs <= sample.wallMs - RATE_OVER_MS) ?? samples[0] ?? sample;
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
      title:
        stages.length > 0 ? 'Meters in service, by wall time' : 'Meters waiting to be read, by wall time',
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
