/** Prometheus metrics that every server has: the process and its HTTP requests. */
import type { FastifyInstance } from 'fastify';
import { Histogram, Registry, collectDefaultMetrics } from 'prom-client';
import type { Logger } from './logger.js';

/** A registry for one server. Add the app's own metrics to it. */
export function createMetrics(): Registry {
  const register = new Registry();
  // The default of 10 ms would be most of the work that an idle fleet does.
  collectDefaultMetrics({ register, eventLoopMonitoringPrecision: 250 });
  return register;
}

/** Counts and logs each request by its route. URLs are left out: they are unbounded, and not ours. */
export function observeRequests(fastify: FastifyInstance, metrics: Registry, logger: Logger): void {
  const durations = new Histogram({
    name: 'flagfleet_http_request_seconds',
    help: 'Time taken to answer an HTTP request',
    labelNames: ['method', 'route', 'status'],
    buckets: [0.005, 0.025, 0.1, 0.2, 1, 5, 30],
    registers: [metrics],
  });
  fastify.addHook('onResponse', (request, reply, done) => {
    const labels = {
      method: request.method,
      route: request.routeOptions.url ?? 'none',
      status: reply.statusCode,
    };
    durations.observe(labels, reply.elapsedTime / 1000);
    logger.info({ ...labels, durationMs: Math.round(reply.elapsedTime), client: request.ip }, 'request');
    done();
  });
}
