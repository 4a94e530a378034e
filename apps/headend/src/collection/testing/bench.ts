/** A meter whose answers and failures a test scripts. */
import { MINUTE_MS } from '@app/core';
import {
  FlagError,
  type FlagErrorCode,
  type LogbookEntry,
  type ProfilePeriod,
  type TimeRange,
} from '@app/flag';
import type { ProgrammingSession } from '@app/link';
import { quarter } from '../../validation/testing/periods.js';
import type { Link } from '../visit/visit.js';
import { TestMeter } from './test-meter.js';

const IDENTIFICATION = '/TSC5\\@71M6521FE';

/** The meter uses 1 kWh in each quarter of an hour from quarter 0 on. */
export class Bench extends TestMeter implements Link {
  /** The quarter that has just ended. */
  now = 8;
  /** How long ago it ended. */
  sinceMs = MINUTE_MS;
  errors = '00000000';
  driftMs = 0;
  readonly logbook: LogbookEntry[] = [];
  /** What the meter says of a period; undefined leaves it out, and throwing spoils the whole answer. */
  energyOf: (n: number) => string | undefined = () => '1.000';
  /** Called before each step, which it may fail. */
  before: (step: 'enter' | 'logbook' | 'profile' | 'set-clock') => void = () => undefined;
  /** Called with the first quarter of each range of the profile, which it may refuse. */
  onRange: (from: number) => void = () => undefined;
  /** The ranges of the profile that were asked for, in quarters. */
  readonly asked: [number, number][] = [];
  protected readonly link = this;

  override moment() {
    const nowMs = quarter(this.now) + this.sinceMs;
    return { earliestMs: nowMs, latestMs: nowMs, epoch: 1 };
  }

  readout() {
    const time = new Date(this.moment().earliestMs + this.driftMs).toISOString();
    const values = [
      { id: 'F.F', value: this.errors },
      { id: '0.9.1', value: time.slice(11, 19) },
      { id: '0.9.2', value: time.slice(2, 10) },
      { id: '1.8.0', value: this.now.toFixed(3), unit: 'kWh' },
    ];
    return Promise.resolve({ identification: IDENTIFICATION, check: 'ok' as const, values });
  }

  async program<Result>(
    _target: unknown,
    work: (session: ProgrammingSession) => Promise<Result>,
  ): Promise<Result> {
    const step = <Answer>(name: Parameters<Bench['before']>[0], answer: () => Answer) =>
      Promise.resolve(name).then(this.before).then(answer);
    const refuse = () => Promise.reject(new FlagError('error-reply', 'not known'));
    await step('enter', () => undefined);
    return work({
      identification: IDENTIFICATION,
      read: refuse,
      write: refuse,
      logbook: (range) =>
        step('logbook', () => this.logbook.filter(({ timeMs }) => timeMs >= (range?.fromMs ?? 0))),
      profile: (range) => step('profile', () => this.profile(range)),
      setClock: (now) => step('set-clock', () => void (this.driftMs = now() - this.moment().earliestMs)),
    });
  }

  private profile({ fromMs = -Infinity, toMs = Infinity }: TimeRange = {}): ProfilePeriod[] {
    const [from = 0, to = 0] = [fromMs, toMs].map((ms) => Math.floor((ms - quarter(0)) / (15 * MINUTE_MS)));
    this.asked.push([from, to]);
    this.onRange(from);
    const periods: ProfilePeriod[] = [];
    for (let n = Math.max(from, 0) + 1; n <= Math.min(to, this.now); n++) {
      const value = this.energyOf(n);
      const span = { startMs: quarter(n - 1), endMs: quarter(n), status: 0, suspect: false, closed: true };
      if (value !== undefined) periods.push({ ...span, values: [{ obis: '1.29.0', value, unit: 'kWh' }] });
    }
    return periods;
  }
}

/** Fails a step from now on, but for its first `spared` calls. */
export function failAt(meter: Bench, step: Parameters<Bench['before']>[0], code: FlagErrorCode, spared = 0) {
  const calls = { count: 0 };
  meter.before = (name) => {
    if (name === step && ++calls.count > spared) throw new FlagError(code, 'It failed.');
  };
  return calls;
}
