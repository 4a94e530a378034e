/** What a reader learns from a meter. Measured values are decimal strings, and instants are UTC milliseconds. */

/** The content of one bracket. */
export interface Quantity {
  /** A number loses its padding and has a decimal point. Serial numbers, dates and flags stay as sent. */
  readonly value: string;
  readonly unit?: string | undefined;
}

/** One data set, with the brackets that continue it. */
export interface DataValue extends Quantity {
  /** As sent, with any billing suffix. It need not be an OBIS code, nor unique. */
  readonly id: string;
  readonly extra?: readonly Quantity[];
  /** The meter sent an error text, such as `ER23`, in place of the value. */
  readonly error?: true;
}

/** `none`: the telegram carries no check. `bad`: its check failed, or it lost its start or end. */
export type Check = 'ok' | 'none' | 'bad';

export interface Readout {
  /** The first line, such as `/TSC5\@71M6521FE`. */
  readonly identification: string;
  readonly check: Check;
  readonly values: readonly DataValue[];
}

/** Either end may be left open. */
export interface TimeRange {
  readonly fromMs?: number | undefined;
  readonly toMs?: number | undefined;
}

/** One period of a load profile, with all its pieces summed. */
export interface ProfilePeriod {
  readonly startMs: number;
  readonly endMs: number;
  /** The status words of all pieces, combined by OR. */
  readonly status: number;
  /** The status shows a device error, a disturbed value, a power failure or a clock that was set. */
  readonly suspect: boolean;
  /** False while only an early piece is known and nothing after it: the meter may still add to the period. */
  readonly closed: boolean;
  readonly values: readonly PeriodValue[];
}

/** Energy is `C.29.E` in kWh, kvarh or kVAh, however the meter sent it. Other channels keep their id and unit. */
export interface PeriodValue {
  readonly obis: string;
  readonly value: string;
  readonly unit: string;
}

export interface LogbookEntry {
  /** By the meter's clock, which may run backwards from one entry to the next. */
  readonly timeMs: number;
  readonly status: number;
  /** Counts from 0 among entries of the same time and status. The three together are a key. */
  readonly ordinal: number;
  /** The names of the status bits, such as `power-failed`. */
  readonly events: readonly string[];
  readonly values: readonly DataValue[];
}
