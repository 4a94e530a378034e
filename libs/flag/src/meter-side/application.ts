/** What the meter's session machine asks of the meter behind it. Framing and timers are not the meter's concern. */

export interface MeterApplication {
  readonly address: string;
  /** Three letters, such as `TSC`. */
  readonly maker: string;
  /** What follows the baud character, such as `\@71M6521FE`. */
  readonly ident: string;
  /** `slow` talks at 300 Bd only; `off` hears and says nothing. */
  portState(): 'on' | 'slow' | 'off';
  /** The data lines of a readout, each ending in CR LF, without the closing `!`. */
  readout(): string;
  /** The operand of P0. */
  challenge(): string;
  checkPassword(password: string): boolean;
  run(command: MeterCommand): CommandResult;
}

/** R1, R3, R5 and R6 are reads, W1 and W5 writes, and E2 executes. */
export interface MeterCommand {
  readonly action: 'read' | 'write' | 'execute';
  readonly id: string;
  /** The contents of each bracket. The password bracket of W5 has been checked and removed. */
  readonly args: readonly string[];
  /** Whether the right password came, in P1 or in the command itself. */
  readonly authorised: boolean;
}

export type CommandResult =
  /** `text` goes between STX and ETX. */
  | { readonly kind: 'data'; readonly text: string }
  | { readonly kind: 'done' }
  /** `text` goes in brackets. */
  | { readonly kind: 'error'; readonly text: string };
