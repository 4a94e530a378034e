/** One meter on the bench: its console, and a tap on its line. */
import { Body, Controller, Delete, Get, HttpCode, Param, Post } from '@nestjs/common';
import { ApiOperation, ApiTags } from '@nestjs/swagger';
import { z } from 'zod';
import { NotFoundError, isoTime } from '@app/core';
import { Fleet } from '../fleet/fleet.js';

const MAX_CONSOLE_INPUT = 65_536;
const consoleSchema = z.strictObject({ input: z.string().max(MAX_CONSOLE_INPUT) });

@ApiTags('meters')
@Controller('api/v1/meters/:address')
export class BenchController {
  constructor(private readonly fleet: Fleet) {}

  @Post('console')
  @HttpCode(200)
  @ApiOperation({ summary: "Types on the meter's serial console, and gives what it prints" })
  async console(
    @Param('address') address: string,
    @Body({ schema: consoleSchema }) body: z.output<typeof consoleSchema>,
  ) {
    return { output: await this.fleet.ask(this.fleet.indexOf(address), 'console', body.input) };
  }

  @Post('trace')
  @HttpCode(204)
  @ApiOperation({ summary: "Begins to keep the bytes of the meter's sessions" })
  startTrace(@Param('address') address: string): Promise<void> {
    return this.fleet.ask(this.fleet.indexOf(address), 'startTrace');
  }

  @Get('trace')
  @ApiOperation({ summary: 'The messages since the trace began, oldest first, with passwords masked' })
  async readTrace(@Param('address') address: string) {
    const entries = await this.fleet.ask(this.fleet.indexOf(address), 'readTrace');
    if (!entries) throw new NotFoundError('no-trace', 'this meter is not being traced; POST here to begin');
    const items = entries.map(({ wallMs, ...entry }) => ({ at: isoTime(wallMs), ...entry }));
    return { items, next: null };
  }

  @Delete('trace')
  @HttpCode(204)
  @ApiOperation({ summary: 'Ends the trace and drops it' })
  stopTrace(@Param('address') address: string): Promise<void> {
    return this.fleet.ask(this.fleet.indexOf(address), 'stopTrace');
  }
}
