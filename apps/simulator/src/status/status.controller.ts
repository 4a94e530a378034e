/** The fleet as a whole. */
import { Controller, Get } from '@nestjs/common';
import { ApiOperation, ApiTags } from '@nestjs/swagger';
import { isoTime } from '@app/core';
import { Fleet } from '../fleet/fleet.js';
import { statsOf } from './stats.js';

@ApiTags('fleet')
@Controller('api/v1')
export class StatusController {
  constructor(private readonly fleet: Fleet) {}

  @Get('fleet')
  @ApiOperation({ summary: 'What the fleet is. `revision` rises whenever its inventory changes' })
  describe() {
    const { plan, pool } = this.fleet;
    const nowMs = this.fleet.now();
    return {
      meters: plan.countInService(nowMs),
      revision: plan.revision(nowMs),
      seed: plan.basis.seed,
      start: isoTime(plan.basis.startMs),
      zone: plan.basis.zone,
      groups: [...new Set(plan.layout.blocks.map((block) => block.name))],
      gateways: plan.layout.gatewayCount,
      workers: pool.workers.length,
    };
  }

  @Get('stats')
  @ApiOperation({ summary: 'Sessions served, and the faults and events that have fired, by kind' })
  stats() {
    return statsOf(this.fleet);
  }
}
