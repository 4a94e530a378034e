/** The ways in which reading a meter fails. */
import { FlagfleetError } from '@app/core';
import type { Readout } from './types.js';

export type FlagErrorCode =
  /** The endpoint could not be opened. Other meters on it will fail too. */
  | 'connect-failed'
  | 'disconnected'
  /** Nothing answered the request. */
  | 'no-reply'
  /** The meter fell silent later in the session, between two messages. */
  | 'timeout'
  /** A message lost its start or its end. */
  | 'broken-frame'
  | 'bad-check'
  /** The readout carries no check, and the dialect does not allow that. */
  | 'unchecked'
  /** The meter answered every repeat of a command with NAK. */
  | 'nak'
  /** The same for the password, which a meter that departs from the standard may have counted as wrong. */
  | 'password-nak'
  | 'password-refused'
  /** The meter sent an error text. The session is still open. */
  | 'error-reply'
  /** A well-formed message that does not answer what was asked. */
  | 'unexpected-reply'
  /** The message passed its check, but its content cannot be understood. */
  | 'bad-data'
  /** The answer belongs to a meter that was given up on earlier. */
  | 'wrong-meter'
  | 'too-large'
  | 'too-slow';

export interface FlagErrorDetails extends ErrorOptions {
  readonly reply?: string;
  readonly rejected?: Readout;
}

export class FlagError extends FlagfleetError<FlagErrorCode> {
  /** The meter's own words, for `error-reply`. */
  readonly reply: string | undefined;
  /** What could be read of a readout that was not accepted. It is for showing, never for storing. */
  readonly rejected: Readout | undefined;

  constructor(code: FlagErrorCode, message: string, details: FlagErrorDetails = {}) {
    super(code, message, details);
    this.reply = details.reply;
    this.rejected = details.rejected;
  }
}
