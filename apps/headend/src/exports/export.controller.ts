/** The route to streamed exports. */
import { Controller, Get, Query, Res } from '@nestjs/common';
import { ApiProduces, ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { z } from 'zod';
import { sendStream } from '@app/server';
import { PeriodRepository } from '../history/period.repository.js';
import { matching, meterFilterShape } from '../registry/meter-filter.js';
import { MeterRepository } from '../registry/meter.repository.js';
import { Answers } from '../shared/answers.js';
import { rangeInOrder, rangeShape } from '../shared/fields.js';
import { exportText } from './format.js';
import { greenButton } from './green-button.js';
import { intervalCsv } from './interval-csv.js';
import { nem12 } from './nem12.js';

const FORMATS = { csv: intervalCsv, 'green-button': greenButton, nem12 };

const exportQuerySchema = z
  .strictObject({
    format: z.enum(['csv', 'green-button', 'nem12']).default('csv'),
    ...rangeShape,
    ...meterFilterShape,
  })
  .check(rangeInOrder);

@ApiTags('Export')
@Controller('api/v1/export')
export class ExportController {
  constructor(
    private readonly meters: MeterRepository,
    private readonly periods: PeriodRepository,
  ) {}

  @Get()
  @ApiProduces('text/csv', 'application/atom+xml')
  @Answers("The periods with from < end <= to, retired meters' too", z.string())
  async export(
    @Query({ schema: exportQuerySchema }) query: z.output<typeof exportQuerySchema>,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    await this.meters.checkNames(query);
    const format = FORMATS[query.format];
    const writer = format.open(Date.now());
    const periods = this.periods.byMeter(this.meters.batches(matching(query)), query);
    await sendStream(reply, exportText(writer, periods), { type: format.type, fileName: writer.fileName });
  }
}
