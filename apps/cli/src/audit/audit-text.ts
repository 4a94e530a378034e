/** An audit in words, for terminals and reports. */
import { type AuditResult, type Example, FINDING_KINDS, type FindingKind } from '@app/audit';
import { DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS, counted, printable } from '@app/core';
import type { Metering } from './simulator-truth.js';

const TIME_UNITS = Object.entries({ d: DAY_MS, h: HOUR_MS, min: MINUTE_MS, s: SECOND_MS });

export function coverageText({ covered: { meters, obis, from, to } }: AuditResult): string {
  if (from === null || to === null) return 'no periods';
  return `${counted(meters, 'meter')}, ${obis.join(' and ')}, from ${from} to ${to}`;
}

export function countsText(audit: AuditResult): string {
  const names = ['expected', 'stored', ...FINDING_KINDS] as const;
  const counts = names.map((name) => `${audit[name].toLocaleString('en')} ${name}`).join(', ');
  return audit.filled === 0
    ? counts
    : `${counts}; ${counted(audit.filled, 'estimate')} where nothing could be read`;
}

export function meteringText({ error, worst }: Metering): string {
  const furthest =
    worst && worst.error !== error ? `; furthest off is ${worst.address}, ${signed(worst.error)}` : '';
  return `${signed(error)} recorded against injected energy${furthest}`;
}

/** The first examples of each kind, then the likely causes. */
export function findingLines(audit: AuditResult, examplesPerKind = Infinity): string[] {
  const examples = FINDING_KINDS.flatMap((kind) => {
    const shown = audit.examples[kind].slice(0, examplesPerKind);
    return section(`${examplesTitle(audit, kind)}:`, shown.map(exampleText));
  });
  return [...examples, ...section('Likely causes:', audit.hints)];
}

export function examplesTitle(audit: AuditResult, kind: FindingKind): string {
  const estimates =
    kind === 'missing' && audit.estimated > 0 ? `, ${counted(audit.estimated, 'estimate')} among them` : '';
  return `First ${kind} (of ${audit[kind].toLocaleString('en')}${estimates})`;
}

export function remarksOn({ lines, note, faults, events }: Example): string {
  return [
    lines && `line ${lines.join(', ')}`,
    note,
    faults.length > 0 && `faults: ${faults.join(', ')}`,
    events.length > 0 && `events: ${events.join(', ')}`,
  ]
    .filter(Boolean)
    .join('; ');
}

export function section(title: string, lines: readonly string[]): string[] {
  return lines.length === 0 ? [] : ['', title, ...lines.map((line) => `  ${printable(line)}`)];
}

export function percent(share: number, places = 3): string {
  const text = Number((share * 100).toFixed(places));
  // A share that is nearly whole must not look whole.
  return `${text === 100 && share < 1 ? (100 - 10 ** -places).toFixed(places) : text} %`;
}

/** Three figures or so, in the unit that suits. */
export function timeText(ms: number): string {
  const [unit, unitMs] = TIME_UNITS.find(([, size]) => ms >= (size === SECOND_MS ? 1 : 2) * size) ?? [
    'ms',
    1,
  ];
  return `${Number((ms / unitMs).toPrecision(3))} ${unit}`;
}

function signed(share: number): string {
  return `${share >= 5e-6 ? '+' : ''}${percent(share)}`;
}

function exampleText(example: Example): string {
  const { meter, obis, end, expected, stored } = example;
  const values = [
    expected === null ? 'not recorded' : `recorded ${expected} kWh`,
    ...(stored.length > 0 ? [`stored ${stored.join(' and ')} kWh`] : []),
  ];
  const remarks = remarksOn(example);
  return `${meter.slice(0, 64)}  ${obis}  ${end}  ${values.join(', ')}${remarks && ` (${remarks})`}`;
}
