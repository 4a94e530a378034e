/** Opens and clears a meter's alarms from what one visit showed. */
import { DAY_MS } from '@app/core';
import type { LogbookEntry } from '@app/flag';
import type { Settings } from '../collection/settings.js';
import type { TakenReadout } from '../collection/visit/taken-readout.js';
import { describeDrift, type Finding } from '../validation/checks.js';
import { STATUS } from '../validation/status-bits.js';
import { faultBits, is71M6521 } from './fault-bits.js';

export type AlarmKind = 'unreachable' | 'outage' | 'tamper' | 'battery' | 'drift' | 'validation';

export interface AlarmInput {
  readonly nowMs: number;
  /** What the logbook tells happened no earlier than this. */
  readonly sinceMs: number;
  readonly failures: number;
  readonly failureMessage: string | undefined;
  readonly readout: Pick<TakenReadout, 'identification' | 'errors'> | undefined;
  readonly driftMs: number | undefined;
  /** In true time. */
  readonly entries: readonly LogbookEntry[];
  /** A retry is about to read the logbook, which tells better than the readout when a fault began. */
  readonly logbookToCome: boolean;
  readonly findings: readonly Finding[];
}

/** The rules behind the open validation alarm, and when one of them last failed. */
export interface FailedRules {
  readonly rules: readonly Finding['rule'][];
  readonly lastMs: number;
}

export interface NewAlarm {
  readonly kind: AlarmKind;
  readonly openedMs: number;
  readonly detail: string;
  /** Set for one that came and went between two visits. */
  clearedMs?: number;
}

/** A finding is a single moment. Its alarm stays this long, so that someone sees it. */
const VALIDATION_HOLD_MS = DAY_MS;

const FAULTS = [
  { kind: 'battery', bits: faultBits('battery low'), detail: 'The battery is low.' },
  {
    kind: 'tamper',
    bits: faultBits('magnetic tamper', 'neutral tamper'),
    detail: 'The meter reports a magnetic field or a missing neutral.',
  },
  { kind: 'outage', bits: faultBits('power failure'), detail: 'The meter lost mains power.' },
] as const;

export class AlarmChanges {
  readonly opened: NewAlarm[] = [];
  /** Of those that were open before. */
  readonly cleared: { kind: AlarmKind; clearedMs: number }[] = [];

  constructor(
    public open: readonly AlarmKind[],
    public failedRules: FailedRules | undefined,
    private readonly input: AlarmInput,
    settings: Pick<Settings, 'unreachableAfter' | 'driftAlarmMs'>,
  ) {
    const { failures, failureMessage = '', readout, driftMs } = input;
    if (failures === 0) this.clear('unreachable');
    else if (failures >= settings.unreachableAfter)
      this.raise('unreachable', `${failures} attempts in a row failed: ${failureMessage}`);
    if (!readout) return;
    if (!input.logbookToCome) this.followFaults(readout);
    this.followFindings();
    if (driftMs === undefined) return;
    if (Math.abs(driftMs) > settings.driftAlarmMs) this.raise('drift', describeDrift(driftMs));
    else this.clear('drift');
  }

  /** The logbook was read after the readout, so where it speaks it has the last word. */
  private followFaults({
    identification,
    errors = '',
  }: Pick<TakenReadout, 'identification' | 'errors'>): void {
    const ours = is71M6521(identification);
    const present = ours ? Number.parseInt(errors, 16) : NaN;
    for (const { kind, bits, detail } of FAULTS) {
      let logged = false;
      for (const { timeMs, status } of this.input.entries) {
        const named = ours && ((status >>> 16) & bits) !== 0;
        const began = kind === 'outage' ? status & STATUS.powerFailed : named && status & STATUS.faultBegan;
        const ended = kind === 'outage' ? status & STATUS.powerBack : named && status & STATUS.faultEnded;
        const atMs = Math.min(Math.max(timeMs, this.input.sinceMs), this.input.nowMs);
        // Of other makers' batteries we learn only when the clock's reserve has run out, and when it is set again.
        const foreignBattery = !ours && kind === 'battery';
        if (began || (foreignBattery && status & STATUS.clockLost)) this.raise(kind, detail, atMs);
        if (ended || (foreignBattery && status & STATUS.clockSet)) this.clear(kind, atMs);
        logged ||= Boolean(began || ended);
      }
      // Not every maker logs the return of power, but a meter that answers again has it.
      if (logged || (Number.isNaN(present) && kind !== 'outage')) continue;
      if (present & bits) this.raise(kind, detail);
      else this.clear(kind);
    }
  }

  private followFindings(): void {
    const { findings, nowMs } = this.input;
    if (findings.length === 0) {
      if (Math.abs(nowMs - (this.failedRules?.lastMs ?? -Infinity)) < VALIDATION_HOLD_MS) return;
      this.failedRules = undefined;
      this.clear('validation');
      return;
    }
    const known = this.failedRules?.rules ?? [];
    const rules = [...new Set([...known, ...findings.map(({ rule }) => rule)])];
    // Another rule gets an alarm of its own, so that its reason is on record.
    if (rules.length > known.length) this.clear('validation');
    this.raise('validation', findings.map(({ text }) => text).join(' '));
    this.failedRules = { rules, lastMs: nowMs };
  }

  private raise(kind: AlarmKind, detail: string, openedMs = this.input.nowMs): void {
    if (this.open.includes(kind)) return;
    this.open = [...this.open, kind];
    this.opened.push({ kind, openedMs, detail });
  }

  private clear(kind: AlarmKind, clearedMs = this.input.nowMs): void {
    if (!this.open.includes(kind)) return;
    this.open = this.open.filter((other) => other !== kind);
    const fresh = this.opened.findLast((alarm) => alarm.kind === kind);
    if (fresh) fresh.clearedMs = Math.max(clearedMs, fresh.openedMs);
    else this.cleared.push({ kind, clearedMs });
  }
}
