/** All that a reader must know of a meter to talk to it. */
import type { Zone } from '@app/core';
import type { Dialect } from '../data/index.js';

export interface MeterTarget {
  /** Empty reaches whichever meter is there, and so collides on a bus. */
  readonly address: string;
  /** Without one, the password step is left out. */
  readonly password?: string | undefined;
  /** The zone of the meter's clock, which the protocol never sends. */
  readonly zone: Zone;
  readonly dialect: Dialect;
}
