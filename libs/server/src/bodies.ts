/** Request bodies: JSON by default, and raw bytes on routes marked as uploads. Both are bounded. */
import type { Readable } from 'node:stream';
import { applyDecorators } from '@nestjs/common';
import { RouteConfig } from '@nestjs/platform-fastify';
import { ApiBody, ApiConsumes } from '@nestjs/swagger';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { ProblemError } from './problem.js';

const MIB = 1024 * 1024;
const MAX_JSON_BYTES = MIB;
/** A client that is cut off while sending sees a broken pipe and not our answer, so we hear it out this far. */
const MAX_DISCARDED_BYTES = 128 * MIB;

/** Marks a route whose body is a file of any content type, bare or in a form. Get it with `bytesOf`. */
export function Upload(maxBytes: number, type = 'application/octet-stream'): MethodDecorator {
  return applyDecorators(
    RouteConfig({ uploadBytes: maxBytes }),
    ApiConsumes(type),
    ApiBody({ description: `At most ${maxBytes / MIB} MiB`, schema: { type: 'string', format: 'binary' } }),
  );
}

export function bytesOf(request: FastifyRequest): Buffer {
  return Buffer.isBuffer(request.body) ? request.body : Buffer.alloc(0);
}

export function parseBodies(fastify: FastifyInstance): void {
  fastify.removeAllContentTypeParsers();
  fastify.addContentTypeParser('*', async (request: FastifyRequest, payload: Readable) => {
    const { uploadBytes } = request.routeOptions.config as { uploadBytes?: number };
    const type = request.headers['content-type'] ?? '';
    const bytes = await readAtMost(payload, uploadBytes ?? MAX_JSON_BYTES);
    if (uploadBytes !== undefined) return isForm(type) ? fileInForm(bytes, type) : bytes;
    return bytes.length === 0 || request.is404 ? undefined : parseJson(bytes, type);
  });
}

async function readAtMost(payload: Readable, maxBytes: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of payload.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
      size += chunk.length;
      if (size <= maxBytes) chunks.push(chunk);
      else if (size > maxBytes + MAX_DISCARDED_BYTES) break;
    }
  } catch {
    throw new ProblemError(400, 'body-cut-short', 'the connection ended before the body did');
  }
  if (size > maxBytes)
    throw new ProblemError(413, 'body-too-large', `this route takes a body of at most ${maxBytes / MIB} MiB`);
  return Buffer.concat(chunks);
}

function isForm(contentType: string): boolean {
  return /^multipart\/form-data\b/i.test(contentType);
}

/** What `curl -F` and an HTML form send. Read as it is, the form's own lines would pass for rows of the file. */
function fileInForm(bytes: Buffer, contentType: string): Buffer {
  const boundary = /boundary="?([^";]+)/i.exec(contentType)?.[1] ?? '';
  const delimiter = `\r\n--${boundary}`;
  const start = bytes.indexOf('\r\n\r\n') + 4;
  const end = bytes.indexOf(delimiter, start);
  const afterEnd = end + delimiter.length;
  if (boundary && start >= 4 && end >= 0 && bytes.toString('latin1', afterEnd, afterEnd + 2) === '--')
    return bytes.subarray(start, end);
  throw new ProblemError(
    400,
    'bad-form',
    'a form must hold one file and nothing else; options go in the URL',
  );
}

function parseJson(bytes: Buffer, contentType: string): unknown {
  if (!/^application\/([\w.-]+\+)?json\b/i.test(contentType))
    throw new ProblemError(415, 'not-json', 'send JSON, with the header "Content-Type: application/json"');
  try {
    return JSON.parse(new TextDecoder().decode(bytes));
  } catch (error) {
    // The parser's own message quotes the body, which may hold a password.
    const position = /at position \d+/.exec(String(error))?.[0];
    throw new ProblemError(400, 'bad-json', `the body is not valid JSON${position ? ` ${position}` : ''}`);
  }
}
