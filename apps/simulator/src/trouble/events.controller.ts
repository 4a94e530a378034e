/** Field events. */
import { Body, Controller, Delete, Get, HttpCode, Param, Post, Query } from '@nestjs/common';
import { ApiOperation, ApiTags } from '@nestjs/swagger';
import type { z } from 'zod';
import { type PlannedEvent, draftEvent, draftEventEnd, eventSchema } from '@app/scenario';
import { Entry } from '../entry.decorator.js';
import { Fleet } from '../fleet/fleet.js';
import { eventView, listSchema, pageOfEntries } from './views.js';

@ApiTags('events')
@Controller('api/v1/events')
export class EventsController {
  constructor(private readonly fleet: Fleet) {}

  @Get()
  @ApiOperation({ summary: "The scenario's events and those added since" })
  list(@Query({ schema: listSchema }) query: z.output<typeof listSchema>) {
    return pageOfEntries(this.fleet.plan.events, query, (event) => eventView(this.fleet, event));
  }

  @Post()
  @ApiOperation({
    summary: 'Adds an event, written as in a scenario. `at` defaults to now, and cannot be earlier',
  })
  @Entry(eventSchema)
  async add(@Body() body: unknown) {
    const added = await this.fleet.change((plan, nowMs) => draftEvent(plan, body, nowMs));
    return eventView(this.fleet, this.fleet.plan.events.find(({ entry }) => entry === added) as PlannedEvent);
  }

  @Delete(':id')
  @HttpCode(204)
  @ApiOperation({ summary: 'Ends an event now, or cancels one that has not begun. What it has done stays' })
  async end(@Param('id') id: string): Promise<void> {
    await this.fleet.change((plan, nowMs) => draftEventEnd(plan, id, nowMs));
  }
}
