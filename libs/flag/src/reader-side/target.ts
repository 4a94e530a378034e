/** All that a reader must know of a meter to talk to it. */
import { z } from 'zod';
import { InputError, quoted, type Zone } from '@app/core';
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

/** Wider than the standard's letters, digits and spaces, as addresses with points and dashes are in use. */
const ADDRESS = /^[ "-.0-~]{0,32}$/;
const ADDRESS_RULE = 'up to 32 ASCII characters without / or !';
const PASSWORD = /^[ -'*-~]{0,128}$/;
const PASSWORD_RULE = 'up to 128 ASCII characters without brackets';

export const addressSchema = z.string().regex(ADDRESS, `expected ${ADDRESS_RULE}`);
export const passwordSchema = z.string().regex(PASSWORD, `expected ${PASSWORD_RULE}`);

/** Refuses text that would break out of the message that carries it. */
export function checkTarget({ address, password = '' }: MeterTarget): void {
  if (!ADDRESS.test(address))
    throw new InputError(
      'bad-address',
      `${quoted(address)} cannot be sent as an address; use ${ADDRESS_RULE}`,
    );
  if (!PASSWORD.test(password))
    throw new InputError('bad-password', `the password cannot be sent; use ${PASSWORD_RULE}`);
}
