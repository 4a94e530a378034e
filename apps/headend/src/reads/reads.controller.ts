/** The routes that make the head-end talk to meters now, and that tell how collection is going. */
import { Body, Controller, Get, Param, Post, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { z } from 'zod';
import { instantSchema } from '@app/core';
import type { ConnectionTest, ReadProgress, Reading } from '../api-types/index.js';
import { CollectionStats } from '../collection/index.js';
import { type NewMeter, newMeterSchema } from '../registry/meter-fields.js';
import { meterFilterShape } from '../registry/meter-filter.js';
import * as answers from '../shared/answers.js';
import { Answers } from '../shared/answers.js';
import { rangeInOrder, rangeShape } from '../shared/fields.js';
import { ReadsService } from './reads.service.js';

const newReadSchema = z
  .strictObject({ ...meterFilterShape, ...rangeShape })
  .check(rangeInOrder)
  .default({});
const catchUpSchema = z
  .strictObject({
    cycles: z.int().min(0).max(1000).default(3).describe('Failed cycles after which a meter is given up'),
  })
  .prefault({});
const collectionQuerySchema = z.strictObject({ since: instantSchema.optional().describe('Wall time') });

@ApiTags('Reading')
@Controller('api/v1')
export class ReadsController {
  constructor(
    private readonly reads: ReadsService,
    private readonly stats: CollectionStats,
  ) {}

  @Post('meters/:id/read')
  @Answers('Read a meter now; 502 or 504 if that fails', answers.reading)
  readNow(@Param('id') id: string): Promise<Reading> {
    return this.reads.readNow(id);
  }

  @Post('reads')
  @Answers(
    'Read some meters or all ahead of their turn; with a range, ask for those periods again',
    answers.readProgress,
    202,
  )
  request(@Body({ schema: newReadSchema }) read: z.output<typeof newReadSchema>): Promise<ReadProgress> {
    return this.reads.request(read);
  }

  @Get('reads/:id')
  @Answers('The progress of a read on demand', answers.readProgress)
  progress(@Param('id') id: string): Promise<ReadProgress> {
    return this.reads.progress(id);
  }

  @Post('connection-tests')
  @Answers('Try a meter without registering it or storing anything', answers.connectionTest)
  testConnection(@Body({ schema: newMeterSchema }) meter: NewMeter): Promise<ConnectionTest> {
    return this.reads.testConnection(meter);
  }

  @Get('collection')
  @Answers('Attempts, errors, latencies, backlog and cycles', z.looseObject({}))
  collection(@Query({ schema: collectionQuerySchema }) { since }: z.output<typeof collectionQuerySchema>) {
    return this.stats.summary({ sinceMs: since });
  }

  @Post('collection/catch-up')
  @Answers('Read every meter until nothing is left to fetch', answers.readProgress, 202)
  catchUp(
    @Body({ schema: catchUpSchema }) { cycles }: z.output<typeof catchUpSchema>,
  ): Promise<ReadProgress> {
    return this.reads.catchUp(cycles);
  }
}
