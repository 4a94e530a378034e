/** Applies the access rules to every HTTP request and WebSocket upgrade. */
import type { IncomingMessage } from 'node:http';
import type { INestApplication } from '@nestjs/common';
import { WsAdapter } from '@nestjs/platform-ws';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { VerifyClientCallbackAsync } from 'ws';
import type { AccessRules, Role } from './access.js';
import { isPage } from './pages.js';
import { ProblemError, problemDocument, problemHeaders } from './problem.js';

const roles = new WeakMap<IncomingMessage, Role>();
const VIEWING_METHODS = new Set(['GET', 'HEAD']);
const MAX_SOCKET_MESSAGE_BYTES = 64 * 1024;

const BROWSER_HEADERS = {
  'content-security-policy':
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; frame-ancestors 'none'",
  'referrer-policy': 'no-referrer',
  'x-content-type-options': 'nosniff',
};

export function guardRequests(fastify: FastifyInstance, rules: AccessRules): void {
  fastify.addHook('onRequest', (request, reply, done) => {
    reply.headers(BROWSER_HEADERS);
    rules.checkSource(request.raw);
    if (!isOpenToAll(request)) {
      reply.header('cache-control', 'no-store');
      roles.set(request.raw, rules.identify(request.raw));
      if (!VIEWING_METHODS.has(request.method)) requireOperator(request);
    }
    done();
  });
}

export function roleOf(request: FastifyRequest): Role {
  return roles.get(request.raw) ?? 'viewer';
}

/** For a GET whose answer is more than a viewer may see. All other methods are guarded already. */
export function requireOperator(request: FastifyRequest): void {
  if (roleOf(request) !== 'operator')
    throw new ProblemError(403, 'view-only', 'this token only views; use the one in FLAGFLEET_TOKEN');
}

/** Nest's adapter for plain WebSockets, answering a stranger's upgrade with a problem document. */
export class GuardedWsAdapter extends WsAdapter {
  constructor(
    app: INestApplication,
    private readonly rules: AccessRules,
  ) {
    super(app, { maxPayload: MAX_SOCKET_MESSAGE_BYTES });
  }

  override create(port: number, options?: Record<string, unknown>): unknown {
    const verifyClient: VerifyClientCallbackAsync = ({ req }, answer) => {
      const refusal = this.refusalOf(req);
      if (refusal)
        answer(false, refusal.status, JSON.stringify(problemDocument(refusal)), problemHeaders(refusal));
      else answer(true);
    };
    return super.create(port, { ...options, verifyClient });
  }

  private refusalOf(request: IncomingMessage): ProblemError | undefined {
    try {
      this.rules.checkSource(request);
      this.rules.identify(request);
      return undefined;
    } catch (error) {
      if (error instanceof ProblemError) return error;
      throw error;
    }
  }
}

/** Judged by the route that matched, so that no spelling of a URL can pass for another. */
function isOpenToAll(request: FastifyRequest): boolean {
  return /^\/(health$|docs)/.test(request.routeOptions.url ?? '') || isPage(request);
}
