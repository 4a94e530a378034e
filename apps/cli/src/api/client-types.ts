/** The types of the FLAG client. They import nothing, so that they check in any project. */

/** One line to meters, simulated or real. It connects when first used, and runs one session at a time. */
export interface FlagClient {
  readout(meter?: Meter): Promise<Readout>;
  /** One register, in programming mode. */
  read(meter: Meter, id: string): Promise<Value[]>;
  write(meter: Meter, id: string, value: string): Promise<void>;
  /** The closed periods with `from < end <= to`, oldest first, a row for each channel. */
  profile(meter: Meter, range?: Range): Promise<ProfileRow[]>;
  logbook(meter: Meter, range?: Range): Promise<LogbookRow[]>;
  setClock(meter: Meter, time: string): Promise<void>;
  close(): Promise<void>;
}

export interface Meter {
  /** Without one, whichever meter is on the line answers. */
  address?: string;
  password?: string;
  /** Of the meter's clock. The default is UTC. */
  zone?: string;
  /** How it departs from the standard, such as `{ timeoutMs: 500 }`. */
  dialect?: Record<string, unknown>;
}

/** UTC ISO 8601. Either end may be left open. */
export interface Range {
  from?: string | undefined;
  to?: string | undefined;
}

export interface Readout {
  readonly identification: string;
  readonly check: 'ok' | 'none' | 'bad';
  readonly values: readonly Value[];
}

export interface Value {
  readonly id: string;
  readonly value: string;
  readonly unit?: string | undefined;
  /** Further brackets. */
  readonly extra?: readonly { readonly value: string; readonly unit?: string | undefined }[];
}

export interface ProfileRow {
  meter: string;
  obis: string;
  start: string;
  end: string;
  value: string;
  unit: string;
  quality: 'actual' | 'suspect';
}

export interface LogbookRow {
  /** By the meter's clock. */
  at: string;
  status: number;
  /** The names of the status bits, such as `power-failed`. */
  events: readonly string[];
}
