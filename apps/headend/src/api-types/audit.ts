/** What is stored against what the simulator's meters recorded. Counts are of rows: a channel of a period. */

export type FindingKind = 'missing' | 'duplicated' | 'mismatched' | 'unexpected';

export interface Audit extends Record<FindingKind, number> {
  /** Nothing is missing, duplicated, mismatched or unexpected. See `expected` for whether anything was compared. */
  passed: boolean;
  from: string;
  to: string;
  meters: number;
  /** Recorded by the meters, `pending` ones left out. */
  expected: number;
  stored: number;
  matched: number;
  /** Recorded, but not yet due for collection. */
  pending: number;
  /** Of the missing, those for which an estimate is stored. */
  estimated: number;
  /** The first few of each kind. */
  examples: Record<FindingKind, AuditExample[]>;
  /** Plain causes, as sentences. */
  hints: string[];
}

export interface AuditExample {
  /** The meter's address, which is also its id unless it was registered under another. */
  meter: string;
  obis: string;
  end: string;
  /** In kWh; null if the meter recorded no such period. */
  expected: string | null;
  /** In kWh, one for each stored row. */
  stored: string[];
  /** Such as "an estimate is stored". */
  note?: string;
  /** The kinds of line fault and of field event that have hit this meter. */
  faults: string[];
  events: string[];
}
