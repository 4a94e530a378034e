/** What a gateway is given, and what it gives back. */
import type { GatewaySettings, LineDevice } from '@app/flag';

export interface GatewayOptions {
  /** Port 0 takes any free port. */
  readonly listen: { readonly host: string; readonly port: number } | { readonly device: string };
  readonly settings: GatewaySettings;
  readonly meters: GatewayMeters;
  /** Takes what the operator should know, such as a limit that was reached. By default, a process warning. */
  readonly warn?: (message: string) => void;
}

export interface Gateway {
  /** 0 on a serial device. */
  readonly port: number;
  readonly connections: number;
  close(): Promise<void>;
}

/** The meters behind one gateway. */
export interface GatewayMeters {
  readonly count: number;
  /** Begins a session. The address is as it was sent; an empty one means the first meter. */
  open(address: string): GatewaySession | undefined;
  /** The addresses of the meters in mode D. */
  pushers(): string[];
  /** Whether the connection that is just coming in is to be reset. */
  refusing(): boolean;
}

export interface GatewaySession {
  readonly device: LineDevice;
  trace?(direction: 'in' | 'out', bytes: Buffer, wallMs: number): void;
  /** Called once, when the last byte has left or the session was cut off. */
  ended(outcome: 'complete' | 'broken'): void;
}

/** What carries a line's bytes: a TCP connection or a serial port. */
export interface Port {
  write(bytes: Buffer, baud: number): void;
  /** True while written bytes pile up. The port calls the line's `proceed` when that is over. */
  readonly congested: boolean;
  /** Stops or resumes reading. */
  hold(held: boolean): void;
  /** Names the rate of what comes next, in either direction, once all that was written has left. */
  prepare?(baud: number): void;
  hangUp(how: 'close' | 'reset'): void;
}
