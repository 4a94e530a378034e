import { describe, expect, it } from 'vitest';
import { DAY_MS } from '@app/core';
import { readSettings } from '../collection/settings.js';
import { AlarmChanges, type AlarmInput, type AlarmKind, type FailedRules } from './alarms.js';

const NOW_MS = 100_000;
const ours = (errors: string) => ({
  identification: '/TSC5\\@71M6521FE',
  errors,
});
const entry = (timeMs: number, status: number) => ({ timeMs, status, ordinal: 0, events: [], values: [] });

function after(open: AlarmKind[], input: Partial<AlarmInput>, failedRules?: FailedRules): AlarmChanges {
  const quiet = { nowMs: NOW_MS, sinceMs: 1000, failures: 0, failureMessage: undefined, driftMs: 0 };
  const whole = {
    ...quiet,
    readout: ours('00000000'),
    entries: [],
    logbookToCome: false,
    findings: [],
    ...input,
  };
  return new AlarmChanges(open, failedRules, whole, readSettings({}));
}

it('a meter is unreachable from its third failure in a row until it is read', () => {
  const failed = (failures: number) => ({ failures, failureMessage: 'No reply.', readout: undefined });
  expect(after([], failed(2)).open).toEqual([]);
  expect(after([], failed(3)).opened).toEqual([
    { kind: 'unreachable', openedMs: NOW_MS, detail: '3 attempts in a row failed: No reply.' },
  ]);
  expect(after(['unreachable', 'tamper'], failed(4))).toMatchObject({ opened: [], cleared: [] });
  expect(after(['unreachable'], {}).cleared).toEqual([{ kind: 'unreachable', clearedMs: NOW_MS }]);
});

it('drift opens beyond three minutes, and stays as it is while it cannot be measured', () => {
  expect(after([], { driftMs: 180_000 }).open).toEqual([]);
  expect(after([], { driftMs: -240_000 }).opened).toMatchObject([
    { kind: 'drift', detail: "The meter's clock is 4m behind." },
  ]);
  expect(after(['drift'], { driftMs: undefined }).open).toEqual(['drift']);
  expect(after(['drift'], { driftMs: 1000 }).open).toEqual([]);
});

it.each([
  ['00000001', 'battery'],
  ['00000010', 'tamper'],
  ['00000020', 'tamper'],
  ['00000400', 'outage'],
] as const)('the error register %s opens %s, but only on a meter whose bits we know', (errors, kind) => {
  expect(after([], { readout: ours(errors) }).open).toEqual([kind]);
  expect(after([kind], {}).open).toEqual([]);
  expect(after([], { readout: { ...ours(errors), identification: '/ABC5Other' } }).open).toEqual([]);
});

describe('the logbook', () => {
  it('gives each outage between two reads its own alarm', () => {
    const entries = [entry(10_000, 0x80), entry(20_000, 0x40), entry(30_000, 0x80), entry(40_000, 0x40)];
    expect(after([], { entries })).toMatchObject({
      open: [],
      opened: [
        { kind: 'outage', openedMs: 10_000, clearedMs: 20_000 },
        { kind: 'outage', openedMs: 30_000, clearedMs: 40_000 },
      ],
    });
  });

  it('outweighs the readout, which is older', () => {
    expect(after([], { entries: [entry(5000, 0x0010_0200)] }).open).toEqual(['tamper']);
    expect(
      after(['tamper'], { readout: ours('00000010'), entries: [entry(5000, 0x0010_0400)] }).open,
    ).toEqual([]);
  });

  it("need not tell of the end of another maker's outage", () => {
    const readout = { identification: '/ABC5Other', errors: undefined };
    expect(after([], { readout, entries: [entry(5000, 0x80)] }).open).toEqual(['outage']);
    expect(after(['outage'], { readout }).open).toEqual([]);
  });

  it("tells of another maker's battery by a lost clock", () => {
    const readout = { identification: '/ABC5Other', errors: undefined };
    expect(after([], { readout, entries: [entry(0, 0x02)] }).opened).toMatchObject([
      { kind: 'battery', openedMs: 1000 },
    ]);
    expect(after(['battery'], { readout }).open).toEqual(['battery']);
    expect(after(['battery'], { readout, entries: [entry(5000, 0x20)] }).open).toEqual([]);
  });
});

describe('failed validation', () => {
  const spike = { rule: 'spike', text: 'A spike.' } as const;
  const known: FailedRules = { rules: ['spike'], lastMs: NOW_MS };

  it('opens one alarm for each rule, not for each finding', () => {
    expect(after([], { findings: [spike] })).toMatchObject({
      opened: [{ detail: 'A spike.' }],
      failedRules: known,
    });
    expect(after(['validation'], { findings: [spike] }, known).opened).toEqual([]);
    expect(after(['validation'], { findings: [{ rule: 'sum', text: 'A sum.' }] }, known)).toMatchObject({
      cleared: [{ kind: 'validation' }],
      opened: [{ detail: 'A sum.' }],
    });
  });

  it('clears a day after the last finding', () => {
    expect(after(['validation'], { nowMs: NOW_MS + DAY_MS - 1 }, known).open).toEqual(['validation']);
    expect(after(['validation'], { nowMs: NOW_MS + DAY_MS }, known)).toMatchObject({
      open: [],
      failedRules: undefined,
    });
  });
});
