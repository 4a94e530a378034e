/** The simulated clock. */
import { Body, Controller, Get, Patch } from '@nestjs/common';
import { ApiOperation, ApiTags } from '@nestjs/swagger';
import { z } from 'zod';
import { durationSchema, formatDuration, instantSchema, isoTime } from '@app/core';
import { LIMITS, speedSchema } from '@app/scenario';
import { Fleet } from '../fleet/fleet.js';

const patchSchema = z
  .strictObject({
    speed: speedSchema.optional().describe('0 pauses'),
    advance: durationSchema
      .refine((ms) => ms <= LIMITS.advanceMs, `expected at most ${formatDuration(LIMITS.advanceMs)}`)
      .optional(),
    until: instantSchema.optional().describe('The clock pauses by itself at this time'),
  })
  .refine((patch) => Object.keys(patch).length > 0, 'expected speed, advance or until');

@ApiTags('clock')
@Controller('api/v1/clock')
export class ClockController {
  constructor(private readonly fleet: Fleet) {}

  @Get()
  @ApiOperation({ summary: 'The simulated time and its speed' })
  get(): { now: string; speed: number } {
    const { nowMs, speed } = this.fleet.clock.read();
    return { now: isoTime(nowMs), speed };
  }

  @Patch()
  @ApiOperation({ summary: 'Pauses the clock, changes its speed or jumps it forward' })
  async change(@Body({ schema: patchSchema }) { speed, advance, until }: z.output<typeof patchSchema>) {
    await this.fleet.changeClock({ speed, advanceMs: advance, untilMs: until });
    return this.get();
  }
}
