/** The numbers of Telnet (RFC 854) and of its COM port option (RFC 2217). */

export const IAC = 0xff;
export const SB = 0xfa;
export const SE = 0xf0;

export const VERB = { will: 0xfb, wont: 0xfc, do: 0xfd, dont: 0xfe } as const;
export type Verb = (typeof VERB)[keyof typeof VERB];

export const OPTION = { binary: 0, suppressGoAhead: 3, comPort: 44 } as const;

/** Commands as the client sends them. */
export const COM_PORT = {
  signature: 0,
  baud: 1,
  dataBits: 2,
  parity: 3,
  stopBits: 4,
  control: 5,
  modemState: 7,
  lineStateMask: 10,
  modemStateMask: 11,
  purge: 12,
} as const;

/** The server confirms a command with its number plus this. */
export const SERVER_OFFSET = 100;

export const PARITY = { none: 1, odd: 2, even: 3 } as const;
