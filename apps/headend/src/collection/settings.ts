/** Limits, validation thresholds and retention, from FLAGFLEET_ variables. docs/collection.md explains each. */
import { InputError, parseDuration, quoted } from '@app/core';

export type Settings = ReturnType<typeof readSettings>;

export function readSettings(env: Record<string, string | undefined>) {
  const read = (
    name: string,
    fallback: string,
    hint: string,
    parse: (text: string) => number | undefined,
  ) => {
    const text = env[`FLAGFLEET_${name}`]?.trim() || fallback;
    const value = parse(text);
    if (value !== undefined) return value;
    throw new InputError(
      'bad-setting',
      `FLAGFLEET_${name} is ${quoted(text)}; use ${hint}, such as ${fallback}`,
    );
  };
  const number = (name: string, fallback: string, min: number, max: number) =>
    read(name, fallback, `a number from ${min} to ${max}`, (text) => within(Number(text), min, max));
  const count = (name: string, fallback: string, max: number) =>
    read(name, fallback, `a whole number from 1 to ${max}`, (text) =>
      /^\d+$/.test(text) ? within(Number(text), 1, max) : undefined,
    );
  const duration = (name: string, fallback: string, min: string) =>
    read(name, fallback, `a duration of at least ${min}`, (text) =>
      within(parseDuration(text) ?? NaN, parseDuration(min) ?? 0, Infinity),
    );
  const age = (name: string, fallback: string) =>
    read(name, fallback, 'a duration or the word forever', (text) =>
      text === 'forever' ? Infinity : parseDuration(text),
    );
  return {
    maxConnections: count('MAX_CONNECTIONS', '1000', 1_000_000),
    connectsPerSecond: number('CONNECTS_PER_SECOND', '2000', 0.1, 1_000_000),
    endpointConnectsPerSecond: number('ENDPOINT_CONNECTS_PER_SECOND', '400', 0.1, 1_000_000),
    connectTimeoutMs: duration('CONNECT_TIMEOUT', '5s', '10ms'),
    windowMs: duration('BACKFILL_WINDOW', '1d', '1h'),
    unreachableAfter: count('UNREACHABLE_AFTER', '3', 1000),
    driftAlarmMs: duration('DRIFT_ALARM', '3m', '1s'),
    implausibleTimeMs: duration('IMPLAUSIBLE_TIME', '1d', '1m'),
    sumToleranceKWh: number('SUM_TOLERANCE_KWH', '0.002', 0, 1_000_000),
    spikeRatio: number('SPIKE_RATIO', '1.8', 0, 1_000_000),
    spikeFloorKW: number('SPIKE_FLOOR_KW', '10', 0, 1_000_000),
    interpolateMs: duration('INTERPOLATE_UP_TO', '2h', '0'),
    estimateMs: duration('ESTIMATE_UP_TO', '62d', '0'),
    keepReadoutsMs: age('KEEP_READOUTS', '7d'),
    keepDailyReadoutsMs: age('KEEP_DAILY_READOUTS', 'forever'),
    keepTracesMs: age('KEEP_TRACES', '7d'),
    keepEventsMs: age('KEEP_EVENTS', 'forever'),
    keepAlarmsMs: age('KEEP_ALARMS', 'forever'),
    keepPeriodsMs: age('KEEP_PERIODS', 'forever'),
  };
}

function within(value: number, min: number, max: number): number | undefined {
  return value >= min && value <= max ? value : undefined;
}
