/** The words for the API's codes. */
import type { AlarmKind, MeterState } from '../api/types';

export const STATE_NAMES: Record<MeterState, string> = {
  ok: 'OK',
  unread: 'Unread',
  alarm: 'Alarm',
  failing: 'Failing',
  unreachable: 'Unreachable',
  retired: 'Retired',
};

export const ALARM_NAMES: Record<AlarmKind, string> = {
  unreachable: 'Unreachable',
  outage: 'Outage',
  tamper: 'Tamper',
  battery: 'Battery',
  drift: 'Clock drift',
  validation: 'Validation',
};

/** `power-failed` and `headerLine` as `Power failed` and `Header line`. */
export function wordsOf(code: string): string {
  const spaced = code
    .replace(/[-_]/g, ' ')
    .replace(/(?<=[a-z])[A-Z](?=[a-z])/g, (first) => ` ${first.toLowerCase()}`);
  return capitalised(spaced);
}

export function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** The API's messages are clauses; on a page they stand as sentences. */
export function sentence(clause: string): string {
  const text = clause.replace(/^[a-z]+ /, capitalised);
  return /[.!?]$/.test(text) ? text : `${text}.`;
}

/** An event's text, without the name of its kind that it begins with. */
export function detailOf(kind: string, text: string): string {
  const name = kind.replaceAll('-', ' ');
  return capitalised(text.startsWith(name) ? text.slice(name.length).replace(/^[, ]+/, '') : text);
}

export function speedName(speed: number): string {
  if (speed === 0) return 'paused';
  return `${speed.toLocaleString('en-US', { maximumSignificantDigits: 6 })}×`;
}
