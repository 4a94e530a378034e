/** What many routes share. */

/** Every list takes `limit` (default 100, at most 1000) and `cursor`. */
export interface Page<Item> {
  items: Item[];
  next: string | null;
}

/** Every error: an RFC 9457 document. `detail` names the cause and what to try. */
export interface Problem {
  type: string;
  title: string;
  status: number;
  code: string;
  detail: string;
  /** The faults of a body or query, or of an inventory's rows. */
  errors?: FieldError[];
}

export interface FieldError {
  /** Of the file, counted from 1. */
  line?: number;
  field: string;
  message: string;
}

/** GET /session. It answers 401 when a token is needed. */
export interface Session {
  /** A viewer may only GET. */
  role: 'operator' | 'viewer';
  /** Whether a simulator is attached: /lab/* then leads to its /api/v1/*. */
  simulator: boolean;
  /** The zone of most meters, and the default one for days. */
  zone: string;
}
