/** What the meters recorded, and what they were given. */
import { Controller, Get, Query, Res } from '@nestjs/common';
import { ApiOperation, ApiProduces, ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { z } from 'zod';
import { instantSchema } from '@app/core';
import { sendStream } from '@app/server';
import { selectionShape } from '../fleet/selection.js';
import { TruthService } from './truth.service.js';

const meteringSchema = z.object(selectionShape);
const truthSchema = z
  .object({
    from: instantSchema.optional(),
    to: instantSchema.optional(),
    ...selectionShape,
    reads: z
      .stringbool()
      .default(false)
      .describe('Adds the column `read`: yes, doubtful (sent only under a damaging fault) or no'),
    departed: z
      .stringbool()
      .default(false)
      .describe(
        'Adds the periods that left unread with a swapped or removed meter, with the quality `departed`',
      ),
  })
  .refine(({ from = -Infinity, to = Infinity }) => from <= to, {
    path: ['to'],
    error: 'expected a time after from',
  });

@ApiTags('truth')
@Controller('api/v1')
export class TruthController {
  constructor(private readonly truth: TruthService) {}

  @Get('truth')
  @ApiProduces('text/csv')
  @ApiOperation({ summary: 'The interval CSV of all that the meters recorded, with from < end <= to' })
  csv(@Query({ schema: truthSchema }) query: z.output<typeof truthSchema>, @Res() reply: FastifyReply) {
    const range = {
      reads: query.reads,
      departed: query.departed,
      fromMs: query.from ?? -Infinity,
      toMs: query.to ?? Infinity,
    };
    return sendStream(reply, this.truth.csv(query, range), { type: 'text/csv; charset=utf-8' });
  }

  @Get('metering')
  @ApiOperation({ summary: 'Recorded against injected energy, since the meters were installed' })
  metering(@Query({ schema: meteringSchema }) query: z.output<typeof meteringSchema>) {
    return this.truth.metering(query);
  }
}
