/** Forgives what people type into a URL's query. */
import type { FastifyInstance } from 'fastify';

/** A plus in a query means a space, so `02:00:00+02:00` and `Etc/GMT+1` arrive with one. */
const LOST_PLUS = /^(\d{4}-\d\d-\d\dT[\d:.]+|Etc\/GMT) (\d\d?:?\d{0,2})$/;

export function restorePlusSigns(fastify: FastifyInstance): void {
  fastify.addHook('preValidation', (request, _reply, done) => {
    const query = request.query as Record<string, unknown>;
    for (const [name, value] of Object.entries(query))
      if (typeof value === 'string') query[name] = value.replace(LOST_PLUS, '$1+$2');
    done();
  });
}
