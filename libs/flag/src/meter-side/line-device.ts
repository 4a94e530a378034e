/** All that a gateway knows of a meter: it takes bytes and wall time, and gives bytes. */

export interface LineDevice {
  /** Takes bytes that arrived at `wallMs`, cut anywhere. */
  receive(bytes: Buffer, wallMs: number): Transmission[];
  /** When `expire` must next be called, if no bytes come first. An idle device has one only if it pushes. */
  readonly deadlineMs: number | undefined;
  expire(wallMs: number): Transmission[];
  /** True between sessions, when the line is free for another meter. */
  readonly idle: boolean;
  /** The rate at which it listens during a session. */
  readonly baud: number;
  /** Whether the session, if it ended now, would have run its course. */
  readonly complete: boolean;
}

/** One message. The first bit leaves at `startMs` and the last at `endMs`; with instant timing both are now. */
export interface Transmission {
  readonly bytes: Buffer;
  readonly baud: number;
  readonly startMs: number;
  readonly endMs: number;
  /** The connection is to be dropped after these bytes. */
  readonly hangUp?: 'close' | 'reset';
}
