/** The inventory, and meters coming and going. */
import { Body, Controller, Delete, Get, HttpCode, Param, Post, Query, Req, Res } from '@nestjs/common';
import { ApiOperation, ApiTags } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { addMetersSchema, draftMeters } from '@app/scenario';
import { pageOf, pageShape, readCursor, requireOperator, sendStream } from '@app/server';
import { Entry } from '../entry.decorator.js';
import { Fleet } from '../fleet/fleet.js';
import { batchesOf, selectionShape } from '../fleet/selection.js';
import { faultKindsIn } from '../shard/tally.js';
import { eventKindsOf } from '../trouble/views.js';
import { Inventory } from './inventory.js';

const listSchema = z.object({
  ...pageShape,
  ...selectionShape,
  format: z.enum(['json', 'csv']).default('json'),
});

@ApiTags('meters')
@Controller('api/v1/meters')
export class MetersController {
  constructor(
    private readonly fleet: Fleet,
    private readonly inventory: Inventory,
  ) {}

  @Get()
  @ApiOperation({
    summary: 'The meters in service. As CSV: all of them, with their passwords, for a head-end',
  })
  async list(
    @Query({ schema: listSchema }) query: z.output<typeof listSchema>,
    @Req() request: FastifyRequest,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    if (query.format === 'csv') {
      requireOperator(request);
      return sendStream(reply, this.inventory.csv(query), { type: 'text/csv; charset=utf-8' });
    }
    const from = readCursor(query.cursor, z.int().nonnegative()) ?? 0;
    const [indexes = []] = batchesOf(this.inventory.indexes(query, from), query.limit + 1);
    await reply.send(
      pageOf(
        indexes,
        query.limit,
        (index) => this.inventory.itemOf(index),
        (index) => index + 1,
      ),
    );
  }

  @Post()
  @ApiOperation({ summary: 'Installs meters now. Under the name of a group they take its settings' })
  @Entry(addMetersSchema)
  async add(@Body() body: unknown) {
    const { settings } = await this.fleet.change((plan, nowMs) => draftMeters(plan, body, nowMs));
    return { group: settings.name, count: settings.count, firstAddress: settings.firstAddress };
  }

  @Get(':address')
  @ApiOperation({
    summary: 'One meter as it is now: LCD, power mode, registers, and the faults and events that have hit it',
  })
  async get(@Param('address') address: string) {
    const index = this.fleet.indexOf(address);
    const block = this.fleet.plan.layout.blockOf(index);
    const columns = this.fleet.columns[block.number];
    const row = index - block.firstIndex;
    return {
      ...(await this.fleet.ask(index, 'snapshot')),
      ...this.inventory.itemOf(index),
      sessions: columns?.sessions[row] ?? 0,
      lineFaults: faultKindsIn(columns?.faultKinds[row] ?? 0),
      fieldEvents: eventKindsOf(this.fleet, index),
    };
  }

  @Post(':address/button')
  @HttpCode(200)
  @ApiOperation({ summary: 'Presses the push button, and gives the meter as it is then' })
  async press(@Param('address') address: string) {
    await this.fleet.ask(this.fleet.indexOf(address), 'press');
    return this.get(address);
  }

  @Delete(':address')
  @HttpCode(204)
  @ApiOperation({ summary: 'Takes a meter out of service for good' })
  async remove(@Param('address') address: string): Promise<void> {
    await this.fleet.change((_, atMs) => ({
      type: 'remove-meter',
      atMs,
      index: this.fleet.indexOf(address),
    }));
  }
}
