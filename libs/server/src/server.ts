/** Starts a Nest module on Fastify, with what both servers share: access rules, /health, /metrics and /docs. */
import 'reflect-metadata';
import { IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { type DynamicModule, StandardSchemaValidationPipe, type Type } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import type { FastifyInstance, FastifyReply } from 'fastify';
import type { Registry } from 'prom-client';
import { AccessRules } from './access.js';
import { parseBodies } from './bodies.js';
import { serveDocs } from './docs.js';
import { GuardedWsAdapter, guardRequests } from './guard.js';
import { type ListenOptions, checkAccess, explainListenError, localUrl } from './listen.js';
import { type Logger, createLogger, nestLogger } from './logger.js';
import { createMetrics, observeRequests } from './metrics.js';
import { servePages } from './pages.js';
import { ProblemError, ProblemFilter, type ProblemMapper, invalidRequest, sendProblem } from './problem.js';
import { restorePlusSigns } from './query.js';

export interface ServerOptions extends ListenOptions {
  /** Its controllers give their whole path, such as `api/v1/meters`. */
  readonly module: Type | DynamicModule;
  readonly title: string;
  readonly description?: string;
  readonly logger?: Logger;
  readonly metrics?: Registry;
  /** A built single-page app to serve at `/`. */
  readonly pagesDir?: string;
  /** Runs after the modules' start-up hooks and before the port opens. */
  readonly prepare?: (app: NestFastifyApplication) => Promise<void>;
  /** Throws while the server cannot do its work; /health then answers with that problem. */
  readonly checkHealth?: () => Promise<void> | void;
  readonly problemOf?: ProblemMapper;
}

export interface RunningServer {
  readonly url: string;
  readonly port: number;
  /** Ends all connections and runs the modules' shutdown hooks. */
  close(): Promise<void>;
}

/** A URL may list a thousand meters. */
const MAX_HEADER_BYTES = 128 * 1024;
const MAX_UPLOAD_MS = 300_000;
const MAX_IDLE_MS = 600_000;

export async function startServer(options: ServerOptions): Promise<RunningServer> {
  checkAccess(options);
  const app = await createApp(options);
  try {
    await app.init();
    await options.prepare?.(app);
    await app.listen(options.port, options.host);
  } catch (error) {
    await app.close();
    throw error instanceof Error && isListenError(error) ? explainListenError(error, options) : error;
  }
  const { port } = app.getHttpServer().address() as AddressInfo;
  return { url: localUrl(options.host, port), port, close: () => app.close() };
}

async function createApp(options: ServerOptions): Promise<NestFastifyApplication> {
  const { logger = createLogger(options.title), metrics = createMetrics() } = options;
  const rules = new AccessRules(options.access, options.host);
  const adapter = createAdapter();
  const fastify = adapter.getInstance<FastifyInstance>();
  guardRequests(fastify, rules);
  parseBodies(fastify);
  restorePlusSigns(fastify);
  observeRequests(fastify, metrics, logger);
  const problems = new ProblemFilter(logger, options.problemOf);
  void fastify.register(async (scope) => {
    scope.setErrorHandler((error, _request, reply) => problems.answer(error, reply));
    scope.get('/health', async () => {
      await options.checkHealth?.();
      return { status: 'ok' };
    });
    scope.get('/metrics', async (_request, reply) =>
      reply.type(metrics.contentType).send(await metrics.metrics()),
    );
    if (options.pagesDir) await servePages(scope, options.pagesDir);
  });

  // eslint-disable-next-line @typescript-eslint/no-unsafe-class-instance-assignment -- Nest declares its plain options as a class
  const app = await NestFactory.create<NestFastifyApplication>(options.module, adapter, {
    logger: nestLogger(logger),
    abortOnError: false,
    bodyParser: false,
  });
  app.useGlobalFilters(problems);
  app.useGlobalPipes(new StandardSchemaValidationPipe({ exceptionFactory: invalidRequest }));
  app.useWebSocketAdapter(new GuardedWsAdapter(app, rules));
  serveDocs(app, options);
  return app;
}

function createAdapter(): FastifyAdapter {
  return new FastifyAdapter({
    http: { maxHeaderSize: MAX_HEADER_BYTES, IncomingMessage: Request },
    requestTimeout: MAX_UPLOAD_MS,
    connectionTimeout: MAX_IDLE_MS,
    forceCloseConnections: true,
    routerOptions: { maxParamLength: 1000, ignoreTrailingSlash: true },
    frameworkErrors: (_error: Error, _request: unknown, reply: FastifyReply) =>
      sendProblem(
        reply,
        new ProblemError(400, 'bad-url', 'the URL is too long or not validly percent-encoded'),
      ),
  });
}

function isListenError(error: Error): boolean {
  return 'syscall' in error && (error.syscall === 'listen' || error.syscall === 'getaddrinfo');
}

/**
 * Java's HTTP client offers an upgrade to HTTP/2 with ordinary requests, and Node would hand those to the
 * WebSocket server. Here only an upgrade to a WebSocket counts as one.
 */
class Request extends IncomingMessage {
  declare private upgradeOffered: boolean;

  get upgrade(): boolean {
    return this.upgradeOffered && this.headers.upgrade?.toLowerCase() === 'websocket';
  }

  set upgrade(offered: boolean) {
    this.upgradeOffered = offered;
  }
}
