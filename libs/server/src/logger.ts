/** Structured logs: a JSON object a line, on stderr. */
import type { LoggerService } from '@nestjs/common';
import { type Logger, pino, stdSerializers } from 'pino';
import { InputError, quoted } from '@app/core';

export type { Logger };

const LEVELS = ['silent', 'error', 'warn', 'info', 'debug'];

/** Quiet unless FLAGFLEET_LOG asks for more: `info` adds a line for each request. */
export function createLogger(name: string, level = process.env.FLAGFLEET_LOG || 'warn'): Logger {
  if (!LEVELS.includes(level))
    throw new InputError(
      'bad-log-level',
      `FLAGFLEET_LOG is ${quoted(level)}; use one of ${LEVELS.join(', ')}`,
    );
  return pino(
    {
      name,
      level,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      serializers: { err: describeError },
      redact: ['password', '*.password', 'token', '*.token'],
    },
    process.stderr,
  );
}

/** Sends Nest's own messages to our log, where its start-up chatter is only for debugging. */
export function nestLogger(logger: Logger): LoggerService {
  const at =
    (level: 'debug' | 'warn' | 'error') =>
    (message: unknown, ...details: unknown[]) => {
      if (message instanceof Error) logger[level]({ err: message });
      else logger[level]({ details }, String(message));
    };
  return { log: at('debug'), warn: at('warn'), error: at('error') };
}

/** Database and queue clients hang whole connections, credentials and all, on their errors. */
function describeError(error: unknown): unknown {
  if (!(error instanceof Error)) return String(error);
  const { type, message, stack, code } = stdSerializers.err(error);
  return { type, code: code as unknown, message, stack };
}
