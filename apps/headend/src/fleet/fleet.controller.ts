/** The routes to the fleet as a whole. */
import { Controller, Get, Param, Req } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import { roleOf } from '@app/server';
import type { Fleet, FleetMap, Meter, Session } from '../api-types/index.js';
import * as answers from '../shared/answers.js';
import { Answers } from '../shared/answers.js';
import { Settings } from '../shared/settings.js';
import { FleetZone } from './fleet-zone.js';
import { FleetService } from './fleet.service.js';

@ApiTags('Fleet')
@Controller('api/v1')
export class FleetController {
  constructor(
    private readonly fleet: FleetService,
    private readonly zone: FleetZone,
    private readonly settings: Settings,
  ) {}

  @Get('session')
  @Answers('What this token may do, and whether a simulator is attached', answers.session)
  async session(@Req() request: FastifyRequest): Promise<Session> {
    return {
      role: roleOf(request),
      simulator: this.settings.simulatorUrl !== undefined,
      zone: await this.zone.get(),
    };
  }

  @Get('fleet')
  @Answers("The fleet's figures", answers.fleet)
  figures(): Promise<Fleet> {
    return this.fleet.figures();
  }

  @Get('fleet/map')
  @Answers('The state of each meter in service, as one digit', answers.fleetMap)
  map(): Promise<FleetMap> {
    return this.fleet.map();
  }

  @Get('fleet/map/:cell')
  @Answers('The meter in a cell of the map', answers.meter)
  meterAt(@Param('cell', { schema: z.coerce.number().int().min(0) }) cell: number): Promise<Meter> {
    return this.fleet.meterAt(cell);
  }
}
