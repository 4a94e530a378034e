/** Turns whatever a route throws into an RFC 9457 problem document. */
import { STATUS_CODES } from 'node:http';
import { type ArgumentsHost, Catch, type ExceptionFilter, HttpException } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { ConflictError, FlagfleetError, InputError, NotFoundError, plainIssue, printable } from '@app/core';
import type { Logger } from './logger.js';

/** A failure with a status of its own, and further members for its document. */
export class ProblemError extends FlagfleetError {
  constructor(
    readonly status: number,
    code: string,
    message: string,
    readonly members: Record<string, unknown> = {},
  ) {
    super(code, message);
  }
}

/** Lets an app name failures that this library does not know, such as a database that is down. */
export type ProblemMapper = (error: unknown) => ProblemError | undefined;

@Catch()
export class ProblemFilter implements ExceptionFilter {
  constructor(
    private readonly logger: Logger,
    private readonly mapper?: ProblemMapper,
  ) {}

  catch(error: unknown, host: ArgumentsHost): void {
    this.answer(error, host.switchToHttp().getResponse<FastifyReply>());
  }

  answer(error: unknown, reply: FastifyReply): void {
    const problem = this.mapper?.(error) ?? expectedProblem(error) ?? this.ownFault(error, reply);
    if (reply.raw.headersSent) reply.raw.destroy();
    else sendProblem(reply, problem);
  }

  private ownFault(error: unknown, { request }: FastifyReply): ProblemError {
    this.logger.error(
      { err: error, method: request.method, route: request.routeOptions.url },
      'request failed',
    );
    return new ProblemError(
      500,
      'internal-error',
      "this is a fault in Flagfleet; the server's log has the details",
    );
  }
}

export function sendProblem(reply: FastifyReply, problem: ProblemError): void {
  reply.status(problem.status).headers(problemHeaders(problem));
  void reply.send(JSON.stringify(problemDocument(problem)));
}

export function problemDocument({ status, code, message, members }: ProblemError): object {
  return { type: 'about:blank', title: STATUS_CODES[status], status, code, detail: message, ...members };
}

export function problemHeaders({ status }: ProblemError): Record<string, string> {
  return {
    'Content-Type': 'application/problem+json',
    ...(status === 401 && { 'WWW-Authenticate': 'Bearer' }),
  };
}

interface SchemaIssue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
  /** The keys that an object does not take. */
  readonly keys?: readonly string[];
}

const NO_BODY = 'expected a JSON body; /docs describes it';
const MAX_ISSUES = 20;
const MAX_ISSUE_LENGTH = 300;

/** The problem with a body, query or path that its schema refused. */
export function invalidRequest(issues: readonly SchemaIssue[]): ProblemError {
  const errors = issues
    .flatMap(oneForEachKey)
    .slice(0, MAX_ISSUES)
    .map(({ path = [], message }) => ({
      field: clipped(path.map((part) => String(typeof part === 'object' ? part.key : part)).join('.')),
      message:
        path.length === 0 && message.endsWith('received undefined') ? NO_BODY : clipped(plainIssue(message)),
    }));
  const detail = errors.map(({ field, message }) => (field ? `${field}: ${message}` : message)).join('; ');
  return new ProblemError(400, 'invalid-request', detail, { errors });
}

function oneForEachKey(issue: SchemaIssue): SchemaIssue[] {
  const message = issue.message.replace(
    /^Unrecognized keys?: .*/s,
    'unknown key; /docs lists those of this route',
  );
  return (
    issue.keys?.slice(0, MAX_ISSUES).map((key) => ({ path: [...(issue.path ?? []), key], message })) ?? [
      issue,
    ]
  );
}

function clipped(text: string): string {
  return printable(text.slice(0, MAX_ISSUE_LENGTH));
}

function expectedProblem(error: unknown): ProblemError | undefined {
  if (error instanceof ProblemError) return error;
  if (error instanceof FlagfleetError)
    return new ProblemError(statusOf(error), String(error.code), error.message);
  if (!(error instanceof HttpException) || error.getStatus() >= 500) return undefined;
  const code = (STATUS_CODES[error.getStatus()] ?? 'refused').toLowerCase().replaceAll(' ', '-');
  const advice = error.getStatus() === 404 ? '; /docs lists the routes' : '';
  return new ProblemError(error.getStatus(), code, clipped(error.message) + advice);
}

function statusOf(error: Error): number {
  if (error instanceof NotFoundError) return 404;
  if (error instanceof ConflictError) return 409;
  return error instanceof InputError ? 400 : 503;
}
