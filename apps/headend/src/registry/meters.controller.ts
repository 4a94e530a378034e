/** The registry's routes. */
import { Body, Controller, Delete, Get, Param, Patch, Post, Query, Req, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { Upload, bytesOf, pageSchema, sendStream } from '@app/server';
import type { ImportResult, MeterDetail } from '../api-types/index.js';
import { ReadingRepository } from '../history/reading.repository.js';
import * as answers from '../shared/answers.js';
import { Answers } from '../shared/answers.js';
import { MAX_INVENTORY_BYTES, writeInventory } from './inventory.js';
import {
  type MeterChange,
  type NewMeter,
  entryOf,
  meterChangeSchema,
  newMeterSchema,
} from './meter-fields.js';
import { type MeterQuery, MeterRepository, listed, meterQuerySchema } from './meter.repository.js';
import { RegistryService } from './registry.service.js';

const importQuerySchema = z.strictObject({
  dryRun: z.stringbool().default(false).describe('Only check the file'),
  encoding: z.string().max(40).optional().describe('For a code page other than Windows-1252, such as gbk'),
  sheet: z.string().max(200).optional().describe("A workbook's sheet, by name or number"),
});

@ApiTags('Meters')
@Controller('api/v1/meters')
export class MetersController {
  constructor(
    private readonly meters: MeterRepository,
    private readonly readings: ReadingRepository,
    private readonly registry: RegistryService,
  ) {}

  @Get()
  @Answers('Search, filter and sort the meters', pageSchema(answers.meter).extend({ total: z.number() }))
  async list(
    @Query({ schema: meterQuerySchema }) query: MeterQuery,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    if (query.format === 'json') await reply.send(await this.meters.list(query));
    else
      await sendStream(reply, writeInventory(this.meters.batches(listed(query))), {
        type: 'text/csv; charset=utf-8',
        fileName: 'inventory.csv',
      });
  }

  @Post()
  @Answers('Add a meter; a second use of its id gives 409', answers.meterDetail, 201)
  async add(@Body({ schema: newMeterSchema }) meter: NewMeter): Promise<MeterDetail> {
    const entry = entryOf(meter);
    await this.registry.add(entry);
    return this.get(entry.id);
  }

  @Post('import')
  @Upload(MAX_INVENTORY_BYTES, 'text/csv')
  @Answers('Add and change meters from an inventory file, all or nothing', answers.importResult)
  import(
    @Req() request: FastifyRequest,
    @Query({ schema: importQuerySchema }) options: z.output<typeof importQuerySchema>,
  ): Promise<ImportResult> {
    return this.registry.importFile(bytesOf(request), options);
  }

  @Get(':id')
  @Answers('One meter, with its last reading', answers.meterDetail)
  async get(@Param('id') id: string): Promise<MeterDetail> {
    const { key, meter } = await this.meters.get(id);
    return { ...meter, reading: (await this.readings.latest([key])).get(key) ?? null };
  }

  @Patch(':id')
  @Answers('Change a meter, or put it back in service', answers.meterDetail)
  async change(
    @Param('id') id: string,
    @Body({ schema: meterChangeSchema }) change: MeterChange,
  ): Promise<MeterDetail> {
    await this.registry.change((await this.meters.get(id)).meter.id, change);
    return this.get(id);
  }

  @Post(':id/start-over')
  @Answers("Withdraw a meter's periods and events, and fetch what it still holds anew", answers.meterDetail)
  async startOver(@Param('id') id: string): Promise<MeterDetail> {
    await this.registry.startOver((await this.meters.get(id)).key);
    return this.get(id);
  }

  @Delete(':id')
  @Answers('Retire a meter: it is no longer read, and its data stays', undefined, 204)
  async retire(@Param('id') id: string): Promise<void> {
    await this.change(id, { retired: true });
  }
}
