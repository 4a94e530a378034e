/** Tells a database that is away from a fault of ours. */
import { codeOf } from '@app/core';
import { ProblemError } from '@app/server';

/** System errors, PostgreSQL's classes 08, 53 and 57P, and Prisma's codes for a lost server. */
const CODES =
  /^(ECONN|EPIPE|ETIMEDOUT|EHOSTUNREACH|ENOTFOUND|EAI_AGAIN|08...$|53...$|57P..$|P10(01|02|08|17)$)/;
const NO_SOCKET = /^(EMFILE|ENFILE|EADDRNOTAVAIL)$/;
/** The driver gives these no code. */
const MESSAGES =
  /connection terminated|timeout exceeded when trying to connect|not queryable|database system is/i;

export function databaseProblem(error: unknown): ProblemError | undefined {
  if (NO_SOCKET.test(codeOf(error) ?? ''))
    return new ProblemError(
      503,
      'out-of-sockets',
      'the head-end is out of file descriptors or ports; try again shortly, and raise `ulimit -n` or lower FLAGFLEET_MAX_CONNECTIONS',
    );
  if (!(error instanceof Error) || !(CODES.test(codeOf(error) ?? '') || MESSAGES.test(error.message)))
    return undefined;
  return new ProblemError(
    503,
    'database-unavailable',
    'PostgreSQL does not answer or is out of room; try again shortly',
  );
}
