/** Looks for one plain cause behind a meter's wrong rows, by trying each usual mistake on them. */
import { DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS, counted, formatDuration } from '@app/core';
import { type Slot, type Slots, periodMsOf } from './compare.js';
import { type Obis, type TruthRow, slotOf } from './rows.js';

interface FaultyMeter {
  readonly slots: Slots;
  readonly truth: readonly TruthRow[];
  /** Its mismatched and unexpected slots. */
  readonly wrong: readonly Slot[];
}

interface Claim {
  readonly obis: Obis;
  readonly endMs: number;
  readonly value: number;
  readonly lengthMs: number;
}

interface Mistake {
  readonly hint: string;
  /** It puts rows in the wrong place, which among so many places may happen by chance. */
  readonly moves?: boolean;
  explains(claim: Claim): boolean;
}

const MAX_METERS = 200;
const MAX_CLAIMS = 200;
const LEAST_SHARE = 0.8;
const LEAST_CLAIMS_AGAINST_CHANCE = 8;

export class Causes {
  foundShift = false;
  private examined = 0;
  private readonly found = new Map<string, number>();

  examine(meter: FaultyMeter): void {
    if (this.examined >= MAX_METERS) return;
    const all = claimsOf(meter.wrong);
    if (all.length === 0) return;
    this.examined++;
    const claims = all.filter((_, place) => place % Math.ceil(all.length / MAX_CLAIMS) === 0);
    const changes = claims.length >= LEAST_CLAIMS_AGAINST_CHANCE ? clockChangesOf(meter) : [];
    const best =
      bestOf(mistakesOf(meter, claims), claims, meter.slots) ?? bestOf(changes, claims, meter.slots);
    if (!best) return;
    this.found.set(best.hint, (this.found.get(best.hint) ?? 0) + 1);
    this.foundShift ||= best.moves === true;
  }

  /** The commonest first. */
  hints(): string[] {
    const among = `${this.examined === MAX_METERS ? 'the first ' : ''}${counted(this.examined, 'meter')}`;
    return [...this.found]
      .sort(([, a], [, b]) => b - a)
      .slice(0, 3)
      .map(([hint, meters]) => `${hint} (Seen in ${meters} of ${among} with wrong values.)`);
  }
}

function bestOf(mistakes: Iterable<Mistake>, claims: readonly Claim[], slots: Slots): Mistake | undefined {
  let best: Mistake | undefined;
  let bestCount = Math.ceil(claims.length * LEAST_SHARE) - 1;
  for (const mistake of mistakes) {
    const count = claims.filter((claim) => mistake.explains(claim)).length;
    if (count <= bestCount || (mistake.moves && mayBeChance(mistake, count, slots))) continue;
    [best, bestCount] = [mistake, count];
    if (count === claims.length) break;
  }
  return best;
}

/** Zeros are left out, as they fit nearly every mistake. */
function claimsOf(slots: readonly Slot[]): Claim[] {
  return slots.flatMap(({ obis, endMs, stored }) => {
    const row = stored.find(({ estimated, value }) => !estimated && value !== '0');
    return row ? [{ obis, endMs, value: Number(row.value), lengthMs: row.lengthMs }] : [];
  });
}

/** A few rows prove a move only if it fits all the meter's other rows too. */
function mayBeChance(mistake: Mistake, count: number, slots: Slots): boolean {
  if (count >= LEAST_CLAIMS_AGAINST_CHANCE) return false;
  const claims = claimsOf([...slots.values()]);
  return claims.length < 2 || !claims.every((claim) => mistake.explains(claim));
}

/** The likeliest first, which settles a tie. */
function* mistakesOf({ slots, truth }: FaultyMeter, claims: readonly Claim[]): Generator<Mistake> {
  const recorded = recordedIn(slots);
  const periodMs = periodMsOf(truth);
  yield {
    hint: `Rows span more than one period; the meters record one every ${formatDuration(periodMs)}.`,
    explains: ({ lengthMs }) => lengthMs >= 2 * periodMs,
  };
  for (const [factor, hint] of factorsOf(periodMs))
    yield { hint, explains: ({ obis, endMs, value }) => near(value, recorded(obis, endMs) * factor) };
  yield {
    hint: 'Import and export are swapped: 1.29.0 is energy drawn, and 2.29.0 is energy fed in.',
    explains: ({ obis, endMs, value }) => value === recorded(obis === '1.29.0' ? '2.29.0' : '1.29.0', endMs),
  };
  yield {
    hint: 'Values are off only in far decimal places, as floating-point numbers are. Store decimals, or allow for it with --tolerance.',
    explains: ({ obis, endMs, value }) => Math.abs(value - recorded(obis, endMs)) < 1e-5,
  };
  for (const places of [2, 1, 0])
    yield {
      hint: `Values are cut or rounded to ${counted(places, 'decimal place')} of a kWh; the meters record whole Wh.`,
      explains: ({ obis, endMs, value }) =>
        claims.length >= LEAST_CLAIMS_AGAINST_CHANCE &&
        value === Number(value.toFixed(places)) &&
        Math.abs(value - recorded(obis, endMs)) < 10 ** -places,
    };
  yield {
    hint: 'Values are register readings, which keep rising. A row holds the energy of its period alone.',
    explains: ({ obis, endMs, value }) => {
      const before = Number(slots.get(slotOf(obis, endMs - periodMs))?.stored[0]?.value);
      const rises = Math.abs(value - before - recorded(obis, endMs)) < 1e-6;
      return rises && claims.length >= LEAST_CLAIMS_AGAINST_CHANCE;
    },
  };
  for (const sizeMs of shiftsOf(periodMs))
    for (const shiftMs of [sizeMs, -sizeMs])
      yield {
        hint: shiftHint(shiftMs, periodMs),
        moves: true,
        explains: ({ obis, endMs, value }) => value === recorded(obis, endMs - shiftMs),
      };
}

/** Local time taken for UTC, in a range with a change of daylight saving: two shifts, an hour apart. */
function* clockChangesOf({ slots }: FaultyMeter): Generator<Mistake> {
  const recorded = recordedIn(slots);
  for (let winterMs = -12 * HOUR_MS; winterMs <= 13 * HOUR_MS; winterMs += 15 * MINUTE_MS) {
    const shiftsMs = [winterMs, winterMs + HOUR_MS];
    const sizes = shiftsMs.map((ms) => `${ms < 0 ? '-' : '+'}${formatDuration(Math.abs(ms))}`);
    yield {
      hint: `Times are shifted by ${sizes.join(' on one side of a clock change and by ')} on the other. That is local time; name its zone with --zone.`,
      moves: true,
      explains: ({ obis, endMs, value }) => shiftsMs.some((ms) => value === recorded(obis, endMs - ms)),
    };
  }
}

function recordedIn(slots: Slots) {
  return (obis: Obis, endMs: number) => Number(slots.get(slotOf(obis, endMs))?.truth?.value);
}

function factorsOf(periodMs: number): [factor: number, hint: string][] {
  const perHour = HOUR_MS / periodMs;
  const power: [number, string] = [
    perHour,
    `Values are too large by a factor of ${perHour}: mean power in kW was taken for energy in kWh.`,
  ];
  return [
    [1000, 'Values are too large by a factor of 1,000: Wh were taken for kWh.'],
    [0.001, 'Values are too small by a factor of 1,000: kWh were taken for Wh, or divided once too often.'],
    ...(perHour > 1 ? [power] : []),
    [-1, 'Values have a minus sign. Both channels count upwards from zero.'],
    [2, 'Values are twice those recorded: periods that were read again were added, not replaced.'],
    ...[10, 100, 1e6].flatMap((factor): [number, string][] => [
      [factor, `Values are too large by a factor of ${factor.toLocaleString('en')}: check the scaling.`],
      [1 / factor, `Values are too small by a factor of ${factor.toLocaleString('en')}: check the scaling.`],
    ]),
  ];
}

/** One period, the offsets of all zones, a day, and an end written as the period's last instant. */
function shiftsOf(periodMs: number): Set<number> {
  const quarters = Array.from({ length: 14 * 4 }, (_, place) => (place + 1) * 15 * MINUTE_MS);
  return new Set([periodMs, ...quarters, DAY_MS, 1, SECOND_MS, MINUTE_MS]);
}

function shiftHint(shiftMs: number, periodMs: number): string {
  const sizeMs = Math.abs(shiftMs);
  const size = sizeMs === HOUR_MS ? 'one hour' : formatDuration(sizeMs);
  const shifted = (by: string) => `Times are shifted: they are ${by} too ${shiftMs > 0 ? 'late' : 'early'}.`;
  if (shiftMs === -periodMs)
    return `${shifted(`one period (${size})`)} The start of each period was taken for its end.`;
  if (shiftMs === periodMs)
    return `${shifted(`one period (${size})`)} The meter's stamp is the end of a period, and was taken for its start.`;
  if (sizeMs <= MINUTE_MS)
    return `${shifted(size)} A period ends on the full minute at which the next begins.`;
  if (sizeMs === DAY_MS) return `${shifted('one day')} Check how midnight is dated.`;
  return `${shifted(size)} Check the time zone and daylight saving; a file in local time needs --zone.`;
}

function near(a: number, b: number): boolean {
  return Math.abs(a - b) <= Math.abs(b) * 1e-9;
}
