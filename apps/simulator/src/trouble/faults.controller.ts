/** Line and protocol faults. */
import { Body, Controller, Delete, Get, HttpCode, Param, Post, Query } from '@nestjs/common';
import { ApiOperation, ApiTags } from '@nestjs/swagger';
import type { z } from 'zod';
import { type PlannedFault, draftFault, draftFaultRemoval, faultSchema } from '@app/scenario';
import { Entry } from '../entry.decorator.js';
import { Fleet } from '../fleet/fleet.js';
import { faultView, listSchema, pageOfEntries } from './views.js';

@ApiTags('faults')
@Controller('api/v1/faults')
export class FaultsController {
  constructor(private readonly fleet: Fleet) {}

  @Get()
  @ApiOperation({ summary: "The scenario's faults and those added since" })
  list(@Query({ schema: listSchema }) query: z.output<typeof listSchema>) {
    return pageOfEntries(
      this.fleet.plan.faults,
      query,
      (fault) => faultView(this.fleet, fault),
      (fault) => !fault.removed,
    );
  }

  @Post()
  @ApiOperation({ summary: 'Adds a fault, written as in a scenario. `at` defaults to now' })
  @Entry(faultSchema)
  async add(@Body() body: unknown) {
    const added = await this.fleet.change((plan, nowMs) => draftFault(plan, body, nowMs));
    return faultView(this.fleet, this.fleet.plan.faults.find(({ entry }) => entry === added) as PlannedFault);
  }

  @Delete(':id')
  @HttpCode(204)
  @ApiOperation({ summary: 'Removes a fault' })
  async remove(@Param('id') id: string): Promise<void> {
    await this.fleet.change((plan) => draftFaultRemoval(plan, id));
  }
}
