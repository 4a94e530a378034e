/**
 * Holds one channel's periods against its register. A readout falls inside a period, so the register leads
 * the closed periods by a part of the open one. That lead is unknown, but lies between nothing and the whole
 * of that period, and each readout narrows it. When no lead fits, the two disagree.
 */

/** All in kWh. A tuple, because one is stored for each channel at each read. */
export type Ledger = readonly [
  register: number,
  leastLead: number,
  /** Null until the period that was open has closed. */
  mostLead: number | null,
  periodSum: number,
  periodCount: number,
];

export function openLedger(registerKWh: number): Ledger {
  return [registerKWh, 0, null, 0, 0];
}

export interface Balance {
  readonly ledger: Ledger;
  /** How far the register has advanced beyond the periods; negative if it fell short. Zero if they agree. */
  readonly surplusKWh: number;
}

/** Books periods that have closed since the ledger's readout, oldest first. */
export function book(ledger: Ledger, periodsKWh: readonly number[], toleranceKWh: number): Balance {
  const [first] = periodsKWh;
  if (first === undefined) return { ledger, surplusKWh: 0 };
  const [register, least, most, sum, count] = ledger;
  const total = periodsKWh.reduce((a, b) => a + b, sum);
  if (count > 0) return { ledger: [register, least, most, total, count + periodsKWh.length], surplusKWh: 0 };
  if (least > first + toleranceKWh)
    return { ledger: [register, 0, first, total, periodsKWh.length], surplusKWh: least - first };
  const mostLead = Math.min(most ?? first, first);
  return { ledger: [register, Math.min(least, mostLead), mostLead, total, periodsKWh.length], surplusKWh: 0 };
}

/** Carries the ledger to a readout, all periods before which have been booked. */
export function balance(ledger: Ledger, registerKWh: number, toleranceKWh: number): Balance {
  const [, least, most, , count] = ledger;
  const excess = excessOf(ledger, registerKWh);
  if (excess === undefined) return { ledger: openLedger(registerKWh), surplusKWh: 0 };
  if (count === 0 || most === null) return { ledger, surplusKWh: 0 };
  const slack = toleranceKWh * count;
  if (excess + most + slack < 0) return { ledger: openLedger(registerKWh), surplusKWh: excess + most };
  const next = [tidy(Math.max(0, excess + least - slack)), tidy(excess + most + slack)] as const;
  return { ledger: [registerKWh, ...next, 0, 0], surplusKWh: 0 };
}

/** The register's advance less the periods booked; undefined after a reset. */
export function excessOf([register, , , sum]: Ledger, registerKWh: number): number | undefined {
  const advance = advanceOf(register, registerKWh);
  return advance === undefined ? undefined : advance - sum;
}

/** A register that falls has rolled over if it went from the last tenth of its dial to the first. Otherwise it was reset. */
export function advanceOf(beforeKWh: number, afterKWh: number): number | undefined {
  if (afterKWh >= beforeKWh) return afterKWh - beforeKWh;
  const dial = 10 ** Math.floor(beforeKWh).toString().length;
  return dial >= SMALLEST_DIAL_KWH && beforeKWh >= 0.9 * dial && afterKWh < 0.1 * dial
    ? afterKWh + dial - beforeKWh
    : undefined;
}

/** Four digits before the point. */
const SMALLEST_DIAL_KWH = 10_000;

function tidy(kWh: number): number {
  return Math.round(kWh * 1e6) / 1e6;
}
