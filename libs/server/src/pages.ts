/** Serves a built single-page app. Every view has its own URL, so a path that names no file gets index.html. */
import { existsSync, readdirSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import fastifyStatic from '@fastify/static';
import type { FastifyInstance, FastifyRequest } from 'fastify';

const PAGE_ROUTE = '/*';
const NEVER_A_PAGE = /^\/(api|ws|metrics)(\/|\?|$)/;

export async function servePages(fastify: FastifyInstance, root: string): Promise<void> {
  if (!existsSync(join(root, 'index.html'))) return;
  const files = new Set(
    readdirSync(root, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile() && !entry.name.startsWith('.'))
      .map((entry) => relative(root, join(entry.parentPath, entry.name)).replaceAll(sep, '/')),
  );
  await fastify.register(fastifyStatic, { root, serve: false });
  fastify.get<{ Params: { '*': string } }>(PAGE_ROUTE, (request, reply) => {
    const path = request.params['*'];
    // Vite names what it puts in assets/ by content, so those files never change.
    const isAsset = path.startsWith('assets/');
    if (files.has(path)) reply.sendFile(path, isAsset ? { immutable: true, maxAge: '1y' } : {});
    else if (isAsset || !isPage(request)) reply.callNotFound();
    else reply.sendFile('index.html');
  });
}

export function isPage(request: FastifyRequest): boolean {
  return request.routeOptions.url === PAGE_ROUTE && !NEVER_A_PAGE.test(request.url);
}
