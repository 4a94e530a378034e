/** Counts what a head-end got right and wrong, one meter at a time. Its memory does not grow with the fleet. */
import { isoTime } from '@app/core';
import { Causes } from './causes.js';
import {
  type Example,
  FINDING_KINDS,
  type FindingKind,
  type Outcome,
  type Slot,
  outcomeOf,
  pair,
} from './compare.js';
import { Gaps } from './gaps.js';
import type { Obis, StoredRow, TruthRow } from './rows.js';

/** Periods with `fromMs < end <= toMs`, of one channel or both. */
export interface AuditScope {
  readonly fromMs?: number | undefined;
  readonly toMs?: number | undefined;
  readonly obis?: Obis | undefined;
  /** Values may be off by this much. The default is not at all. */
  readonly toleranceKWh?: number | undefined;
}

export interface AuditResult extends Record<FindingKind, number> {
  expected: number;
  stored: number;
  matched: number;
  /** Of the missing, those for which an estimate is stored. */
  estimated: number;
  /** Estimates for periods that were never recorded, or that left with a meter. They are no finding. */
  filled: number;
  /** Recorded and not stored, but not due yet. */
  pending: number;
  /** The expected rows' meters, channels and span. */
  covered: { meters: number; obis: string[]; from: string | null; to: string | null };
  /** Those with any finding. */
  metersAffected: number;
  examples: Record<FindingKind, Example[]>;
  hints: string[];
}

/** The fleet's rows that end at one time. */
export interface TimelinePoint {
  endMs: number;
  expected: number;
  matched: number;
  importKWh: number;
  exportKWh: number;
}

const MAX_EXAMPLES = 10;
/** So that one dead meter does not take all the places. */
const MAX_EXAMPLES_PER_METER = 3;
const MAX_SHOWN_ROWS = 5;

export class Auditor {
  private readonly outcomes: Record<Outcome | 'pending', number> = {
    matched: 0,
    mismatched: 0,
    missing: 0,
    estimated: 0,
    unexpected: 0,
    filled: 0,
    excused: 0,
    pending: 0,
  };
  private readonly examples: AuditResult['examples'] = {
    missing: [],
    duplicated: [],
    mismatched: [],
    unexpected: [],
  };
  private readonly points = new Map<number, TimelinePoint>();
  private readonly channels = new Set<Obis>();
  private readonly causes = new Causes();
  private readonly gaps = new Gaps();
  private stored = 0;
  private duplicated = 0;
  private meters = 0;
  private metersAffected = 0;
  private firstStartMs = Infinity;

  constructor(private readonly scope: AuditScope = {}) {}

  /**
   * Takes all the rows of one meter, in any order.
   * @param dueUntilMs later periods that are not stored are pending, not missing
   */
  add(meter: string, truth: readonly TruthRow[], stored: readonly StoredRow[], dueUntilMs = Infinity): void {
    const slots = pair(truth, stored);
    const findings: [FindingKind, Slot][] = [];
    const expectedBefore = this.expected;
    for (const slot of slots.values()) {
      if (!this.covers(slot)) continue;
      const outcome = outcomeOf(slot, this.scope.toleranceKWh ?? 0);
      if (outcome === 'missing' && slot.endMs > dueUntilMs) this.outcomes.pending++;
      else this.count(slot, outcome, findings);
    }
    const recorded = this.expected > expectedBefore;
    if (recorded) this.meters++;
    this.gaps.endMeter(meter, truth.length > 0);
    if (findings.length === 0) return;
    this.metersAffected++;
    this.keepExamples(meter, findings, truth.length > 0);
    const wrong = findings.filter(([kind]) => kind === 'mismatched' || kind === 'unexpected');
    if (recorded && wrong.length > 0)
      this.causes.examine({ slots, truth, wrong: wrong.map(([, slot]) => slot) });
  }

  result(): AuditResult {
    const { matched, mismatched, missing, estimated, unexpected, filled, pending } = this.outcomes;
    const lastEndMs = this.timeline().at(-1)?.endMs;
    return {
      expected: this.expected,
      stored: this.stored,
      missing: missing + estimated,
      duplicated: this.duplicated,
      mismatched,
      unexpected,
      matched,
      estimated,
      filled,
      pending,
      covered: {
        meters: this.meters,
        obis: [...this.channels].sort(),
        from: lastEndMs === undefined ? null : isoTime(this.firstStartMs),
        to: lastEndMs === undefined ? null : isoTime(lastEndMs),
      },
      metersAffected: this.metersAffected,
      examples: this.examples,
      hints: [...this.causes.hints(), ...this.gaps.hints(this.causes.foundShift)],
    };
  }

  /** Oldest first. */
  timeline(): TimelinePoint[] {
    return [...this.points.values()].sort((a, b) => a.endMs - b.endMs);
  }

  private get expected(): number {
    const { matched, mismatched, missing, estimated } = this.outcomes;
    return matched + mismatched + missing + estimated;
  }

  private covers({ obis, endMs }: Slot): boolean {
    const { fromMs = -Infinity, toMs = Infinity, obis: only = obis } = this.scope;
    return endMs > fromMs && endMs <= toMs && obis === only;
  }

  private count(slot: Slot, outcome: Outcome, findings: [FindingKind, Slot][]): void {
    this.outcomes[outcome]++;
    this.stored += slot.stored.length;
    this.gaps.see(slot, outcome);
    if (slot.stored.length > 1) {
      this.duplicated += slot.stored.length - 1;
      findings.push(['duplicated', slot]);
    }
    if (outcome === 'filled' || outcome === 'excused') return;
    if (outcome !== 'matched') findings.push([outcome === 'estimated' ? 'missing' : outcome, slot]);
    if (slot.truth) this.plot(slot.truth, outcome === 'matched');
  }

  private plot({ obis, endMs, lengthMs, value }: TruthRow, matched: boolean): void {
    let point = this.points.get(endMs);
    if (!point)
      this.points.set(endMs, (point = { endMs, expected: 0, matched: 0, importKWh: 0, exportKWh: 0 }));
    point.expected++;
    if (matched) point.matched++;
    point[obis === '1.29.0' ? 'importKWh' : 'exportKWh'] += Number(value);
    this.channels.add(obis);
    this.firstStartMs = Math.min(this.firstStartMs, endMs - lengthMs);
  }

  private keepExamples(meter: string, findings: [FindingKind, Slot][], known: boolean): void {
    for (const kind of FINDING_KINDS) {
      const room = Math.min(MAX_EXAMPLES - this.examples[kind].length, MAX_EXAMPLES_PER_METER);
      if (room === 0) continue;
      const slots = findings.flatMap(([found, slot]) => (found === kind ? [slot] : []));
      slots.sort((a, b) => a.endMs - b.endMs || a.obis.localeCompare(b.obis));
      this.examples[kind].push(...slots.slice(0, room).map((slot) => exampleOf(meter, slot, known)));
    }
  }
}

/** Whether there is no finding. That says nothing of how much was compared. */
export function isClean(result: Record<FindingKind, number>): boolean {
  return FINDING_KINDS.every((kind) => result[kind] === 0);
}

/** What the simulator says of a meter. It says nothing of one that it does not have. */
export interface Trouble {
  lineFaults?: string[];
  fieldEvents?: string[];
}

/** Fills in what has hit the examples' meters. A name that can be no address is not asked for. */
export async function fillTrouble(
  { examples }: AuditResult,
  troubleOf: (address: string) => Promise<Trouble>,
): Promise<void> {
  const all = FINDING_KINDS.flatMap((kind) => examples[kind]);
  for (const address of new Set(all.map(({ meter }) => meter))) {
    if (!/^[\da-z]{1,32}$/i.test(address)) continue;
    const { lineFaults: faults = [], fieldEvents: events = [] } = await troubleOf(address);
    for (const example of all) if (example.meter === address) Object.assign(example, { faults, events });
  }
}

function exampleOf(meter: string, { obis, endMs, truth, stored }: Slot, known: boolean): Example {
  const shown = stored.slice(0, MAX_SHOWN_ROWS);
  const lines = shown.map((row) => row.line).filter((line) => line > 0);
  const estimate = stored.some((row) => row.estimated) ? 'an estimate is stored' : undefined;
  const note = known ? estimate : 'no meter with this address recorded anything in the range';
  return {
    meter,
    obis,
    end: isoTime(endMs),
    expected: truth ? withWattHours(truth.value) : null,
    stored: shown.map((row) => withWattHours(row.value)),
    ...(lines.length > 0 && { lines }),
    ...(note !== undefined && { note }),
    faults: [],
    events: [],
  };
}

function withWattHours(kWh: string): string {
  const [whole, fraction = ''] = kWh.split('.');
  return `${whole ?? ''}.${fraction.padEnd(3, '0')}`;
}
