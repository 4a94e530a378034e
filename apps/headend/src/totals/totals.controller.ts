/** The routes to sums over time, of a meter, a group or the fleet. */
import { Controller, Get, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { pageSchema } from '@app/server';
import type { Page, Series, Total } from '../api-types/index.js';
import * as answers from '../shared/answers.js';
import { Answers } from '../shared/answers.js';
import {
  type SeriesQuery,
  type TotalsQuery,
  TotalsService,
  seriesQuerySchema,
  totalsQuerySchema,
} from './totals.service.js';

@ApiTags('Totals')
@Controller('api/v1')
export class TotalsController {
  constructor(private readonly service: TotalsService) {}

  @Get('totals')
  @Answers('Energy by day, hour or quarter hour, oldest first', pageSchema(answers.total))
  totals(@Query({ schema: totalsQuerySchema }) query: TotalsQuery): Promise<Page<Total>> {
    return this.service.totals(query);
  }

  @Get('series')
  @Answers('Energy, mean power and gaps for a plot, in one answer', answers.series)
  series(@Query({ schema: seriesQuerySchema }) query: SeriesQuery): Promise<Series> {
    return this.service.series(query);
  }
}
