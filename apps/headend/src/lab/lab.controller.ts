/** The routes that lead to a simulator: importing its fleet, and a proxy to its API for the dashboard. */
import { All, Body, Controller, Post, Req, Res } from '@nestjs/common';
import { ApiExcludeEndpoint, ApiTags } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { ProblemError, Upload, bytesOf, sendStream } from '@app/server';
import type { ImportResult } from '../api-types/index.js';
import { Clock } from '../collection/index.js';
import { RegistryService } from '../registry/registry.service.js';
import * as answers from '../shared/answers.js';
import { Answers } from '../shared/answers.js';
import { AttachedSimulator } from './attached-simulator.js';
import { SimulatorClient } from './simulator-client.js';

const MAX_PROXIED_BYTES = 256 * 1024 * 1024;

const importSchema = z
  .strictObject({
    url: z.string().max(2000).optional().describe('By default the attached simulator'),
    token: z
      .string()
      .max(1000)
      .regex(/^[ -~]+$/)
      .optional()
      .describe('For a simulator other than the attached one'),
  })
  .default({});

@ApiTags('Meters')
@Controller('api/v1')
export class LabController {
  constructor(
    private readonly simulator: AttachedSimulator,
    private readonly registry: RegistryService,
    private readonly clock: Clock,
  ) {}

  @Post('meters/import-simulator')
  @Answers("Register a simulator's fleet", answers.importResult)
  async import(
    @Body({ schema: importSchema }) { url, token }: z.output<typeof importSchema>,
  ): Promise<ImportResult> {
    // Our own token goes only to the attached simulator, never to an address that a request names.
    const other =
      url === undefined ? undefined : new SimulatorClient(url, token, 'send it as "token", beside "url"');
    if (!other || other.root.href === this.simulator.client?.root.href) return this.simulator.importNow();
    const result = await this.registry.importFile(await other.inventory());
    result.warnings.push(
      "these meters are read by wall time; to follow the simulator's clock, start the head-end with SIMULATOR_URL",
    );
    return result;
  }

  @All('lab/*')
  @Upload(MAX_PROXIED_BYTES)
  @ApiExcludeEndpoint()
  async proxy(@Req() request: FastifyRequest, @Res() reply: FastifyReply): Promise<void> {
    const client = this.simulator.required();
    const path = request.url.replace(/^.*?\/lab\//, '');
    if (request.method === 'GET') refuseInventory(new URL(`./${path}`, client.root));
    const gone = new AbortController();
    reply.raw.once('close', () => gone.abort());
    const body = bytesOf(request);
    // A form has been unpacked by now.
    const type = request.headers['content-type']?.replace(/^multipart\/.*/i, 'application/octet-stream');
    const response = await client.send(path, {
      method: request.method,
      signal: gone.signal,
      ...(body.length > 0 && { body, type }),
    });
    if (request.method === 'PATCH' && response.ok) await this.clock.refresh();
    reply.status(response.status);
    if (!response.body) await reply.send();
    else
      await sendStream(reply, response.body as AsyncIterable<Uint8Array>, {
        type: response.headers.get('content-type') ?? 'text/plain',
      });
  }
}

/** The simulator's inventory holds passwords, and no answer of the head-end may. */
function refuseInventory(url: URL): void {
  if (
    url.searchParams.getAll('format').some((format) => format !== 'json') &&
    !url.pathname.endsWith('/truth')
  )
    throw new ProblemError(
      403,
      'holds-passwords',
      'the inventory holds passwords; ask the simulator itself for it',
    );
}
