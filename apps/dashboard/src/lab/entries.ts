/** Between the Lab's forms and the simulator's entries. */
import { decimal } from '../format/numbers';
import type { Kind } from './kinds';
import type { Trouble } from './types';

type Values = Partial<Record<string, string>>;

const MOST_METERS_NAMED = 3;
/** These have columns or words of their own. */
const NOT_PARAMETERS = new Set(
  'id kind at for until active ended fired group gateway meters share probability'.split(' '),
);

export function aimFrom({ group, gateway, meters, share }: Values) {
  return {
    group,
    gateway: numberFrom(gateway, 'Gateway'),
    meters: meters?.split(/[\s,;]+/).filter(Boolean),
    share: shareFrom(share, 'Share'),
  };
}

export function entryFrom(values: Values, { parameters = [] }: Kind): object {
  const own = parameters.map(
    ({ key, label, numeric }) => [key, numeric ? numberFrom(values[key], label) : values[key]] as const,
  );
  return {
    kind: values.kind,
    ...Object.fromEntries(own),
    ...aimFrom(values),
    for: values.for,
    probability: shareFrom(values.probability, 'Chance'),
  };
}

/** Such as `20 % of group homes, gateway 1`. */
export function describeAim({ group, gateway, meters, share }: Record<string, unknown>): string {
  const named = Array.isArray(meters) ? meters.map(String) : [];
  const more = named.length - MOST_METERS_NAMED;
  const parts = [
    named.slice(0, MOST_METERS_NAMED).join(', ') + (more > 0 ? ` and ${decimal(more)} more` : ''),
    typeof group === 'string' && `group ${group}`,
    typeof gateway === 'number' && `gateway ${gateway}`,
  ];
  const chosen = parts.filter(Boolean).join(', ') || 'the fleet';
  return typeof share === 'number' ? `${percentOf(share)} of ${chosen}` : chosen;
}

/** Such as `chance 5 %, delay 1s`. */
export function describeParameters(entry: Record<string, unknown>): string {
  const own = Object.entries(entry).filter(([key]) => !NOT_PARAMETERS.has(key));
  const chance = typeof entry.probability === 'number' ? [`chance ${percentOf(entry.probability)}`] : [];
  return [...chance, ...own.map(([key, value]) => `${key} ${String(value)}`)].join(', ');
}

export function phaseOf({ at, until, ended }: Trouble, kind: Kind | undefined, nowMs: number) {
  if (ended || (until !== null && Date.parse(until) <= nowMs)) return 'over';
  if (Date.parse(at) > nowMs) return 'planned';
  return kind?.instant ? 'over' : 'active';
}

function percentOf(share: number): string {
  return `${Number((share * 100).toPrecision(6))}\u00a0%`;
}

/** A decimal comma is taken too, unless it may be one that parts thousands. */
function numberFrom(text: string | undefined, label: string): number | undefined {
  if (text === undefined) return undefined;
  if (/^[+-]?(\d+|\d*[.,]\d+)$/.test(text) && !/^[+-]?[1-9]\d{0,2},\d{3}$/.test(text))
    return Number(text.replace(',', '.'));
  throw new Error(`${label}: write a plain number, such as 1500 or 0.5`);
}

function shareFrom(text: string | undefined, label: string): number | undefined {
  const percent = numberFrom(text?.replace(/\s*%$/, ''), label);
  if (percent === undefined) return undefined;
  if (percent < 0 || percent > 100) throw new Error(`${label}: write a percentage from 0 to 100`);
  return Number((percent / 100).toPrecision(12));
}
