/** Answers of any length, made only as fast as the client reads them. */
import { Readable } from 'node:stream';
import type { FastifyReply } from 'fastify';

type Chunk = string | Uint8Array;

/**
 * Streams chunks to a reply that the route took with `@Res()`. A failure before the first chunk becomes a
 * problem document. A later one breaks the connection, so that half an answer never passes for a whole one.
 */
export async function sendStream(
  reply: FastifyReply,
  chunks: AsyncIterable<Chunk> | Iterable<Chunk>,
  { type, fileName }: { type: string; fileName?: string },
): Promise<void> {
  const source = (async function* () {
    yield* chunks;
  })();
  const first = await source.next();
  // Fastify would otherwise make the whole answer to a HEAD request, and throw it away.
  if (reply.request.method === 'HEAD') await source.return();
  const body = Readable.from(source, { objectMode: false });
  if (!first.done) body.unshift(first.value);
  if (fileName)
    reply.header('content-disposition', `attachment; filename="${fileName.replace(/[^\w.#-]/g, '_')}"`);
  await reply.type(type).send(body);
}
