/** Runs every validation rule on what one visit brought. A finding raises an alarm and changes no data. */
import { formatDuration, isoTime, quoted, SECOND_MS } from '@app/core';
import type { Settings } from '../collection/settings.js';
import type { Range } from '../collection/visit/plan.js';
import type { Energy } from './estimate.js';
import { isSameRange } from './gaps.js';
import { type Channel, CHANNELS, type Period } from './period.js';
import { findSpikes, type Peaks } from './spike-check.js';
import { advanceOf, balance, book, excessOf, type Ledger, openLedger } from './sum-check.js';

export interface Finding {
  readonly rule: 'sum' | 'reset' | 'spike' | 'time' | 'serial' | 'conflict';
  readonly text: string;
}

export interface CheckMemory extends Partial<Record<Channel, Ledger>> {
  /** The meter time of the ledgers' readout. */
  ledgerMs?: number | undefined;
  peaks?: Peaks | undefined;
  /** Periods are lacking since then: in this one gap, or in several. */
  broken?: Range | true | undefined;
  /** What the registers show for the gap that is waiting to be settled. */
  missing?: (Energy & Partial<Range>) | undefined;
}

type Registers = Readonly<Record<Channel, string | null>>;

export interface CheckInput {
  readonly before: Registers & { readonly serial: string | null; readonly expectedSerial: string | null };
  readonly registers: Registers;
  readonly serial: string | undefined;
  readonly meterNowMs: number;
  readonly driftMs: number | undefined;
  /** Periods newer than any stored, oldest first. */
  readonly appended: readonly Period[];
  readonly conflicts: readonly Period[];
  /** Every period that had closed at the readout is now in hand. */
  readonly current: boolean;
  /** Where periods are lacking that the meter should have. */
  readonly gaps: readonly Range[];
  /** Periods and registers no longer share a past: the clock jumped, or the meter is another. */
  readonly disturbed: boolean;
}

const NAMES = { importKWh: 'import', exportKWh: 'export' };

export function runChecks(
  known: CheckMemory | undefined,
  input: CheckInput,
  settings: Settings,
): { memory: CheckMemory; findings: Finding[] } {
  const { peaks, spikes } = findSpikes(known?.peaks, input.appended, settings);
  const memory: CheckMemory = input.disturbed ? { peaks } : Object.assign({}, known, { peaks });
  const findings = [...checkIdentity(input), ...checkResets(input), ...checkSums(memory, input, settings)];
  const { driftMs = 0, meterNowMs, conflicts } = input;
  if (Math.abs(driftMs) > settings.implausibleTimeMs)
    findings.push({ rule: 'time', text: `The meter's time, ${isoTime(meterNowMs)}, is implausible.` });
  for (const { endMs, kW, usualKW } of spikes.slice(-1))
    findings.push({
      rule: 'spike',
      text: `Spike of ${kW} kW in the period to ${isoTime(endMs)}; the third highest is ${usualKW} kW.`,
    });
  for (const { endMs } of conflicts.slice(0, 1))
    findings.push({
      rule: 'conflict',
      text: `The meter now gives other values for ${conflicts.length} stored period(s), from ${isoTime(endMs)}. The first values stand.`,
    });
  return { memory, findings };
}

export function describeDrift(driftMs: number): string {
  const size = formatDuration(Math.round(Math.abs(driftMs) / SECOND_MS) * SECOND_MS);
  return `The meter's clock is ${size} ${driftMs > 0 ? 'ahead' : 'behind'}.`;
}

/** Where no serial number has been registered, the last one seen is expected. */
function checkIdentity({ before, serial }: CheckInput): Finding[] {
  const expected = before.expectedSerial ?? before.serial;
  if (serial === undefined || expected === null || unpadded(serial) === unpadded(expected)) return [];
  return [{ rule: 'serial', text: `The serial number is ${quoted(serial)}, not ${quoted(expected)}.` }];
}

function unpadded(serial: string): string {
  return serial.replace(/^0+/, '');
}

function checkResets({ before, registers, serial }: CheckInput): Finding[] {
  if (serial !== undefined && serial !== before.serial) return [];
  return CHANNELS.flatMap((channel): Finding[] => {
    const [was, is] = [before[channel], registers[channel]];
    if (was === null || is === null || advanceOf(Number(was), Number(is)) !== undefined) return [];
    return [
      {
        rule: 'reset',
        text: `The ${NAMES[channel]} register fell from ${was} to ${is} kWh, which is no rollover.`,
      },
    ];
  });
}

function checkSums(memory: CheckMemory, input: CheckInput, settings: Settings): Finding[] {
  const findings: Finding[] = [];
  const sinceMs = memory.ledgerMs ?? Infinity;
  const periods = input.appended.filter((period) => period.endMs > sinceMs);
  for (const { fromMs, toMs } of input.gaps) {
    // An older gap has no part in the registers' advance since the ledgers' readout.
    if (toMs <= sinceMs) continue;
    memory.broken ??= { fromMs, toMs };
    if (memory.broken === true || !isSameRange(memory.broken, { fromMs, toMs })) memory.broken = true;
  }
  const missing: Energy = {};
  for (const channel of CHANNELS) {
    const register = input.registers[channel];
    // A channel that the profile or the readout lacks cannot be checked.
    if (register === null || periods.some((period) => period[channel] === null)) {
      memory[channel] = undefined;
      continue;
    }
    const toleranceKWh = settings.sumToleranceKWh + 10 ** -(register.split('.')[1]?.length ?? 0);
    const energies = periods.map((period) => Number(period[channel]));
    const booked = memory[channel] && book(memory[channel], energies, toleranceKWh);
    memory[channel] = booked?.ledger;
    let surplusKWh = memory.broken ? 0 : (booked?.surplusKWh ?? 0);
    if (input.current && booked && !memory.broken) {
      const balanced = balance(booked.ledger, Number(register), toleranceKWh);
      memory[channel] = balanced.ledger;
      surplusKWh ||= balanced.surplusKWh;
    } else if (input.current) {
      const excessKWh = booked && excessOf(booked.ledger, Number(register));
      if (excessKWh !== undefined) missing[channel] = Math.max(0, excessKWh);
      memory[channel] = openLedger(Number(register));
    }
    if (surplusKWh === 0) continue;
    const amount = `at least ${Math.abs(surplusKWh).toFixed(3)} kWh ${surplusKWh > 0 ? 'more' : 'less'}`;
    findings.push({
      rule: 'sum',
      text: `The ${NAMES[channel]} register advanced by ${amount} than the periods add up to.`,
    });
  }
  if (!input.current) return findings;
  if (memory.broken) memory.missing = memory.broken === true ? undefined : { ...missing, ...memory.broken };
  memory.broken = undefined;
  memory.ledgerMs = input.meterNowMs;
  return findings;
}
