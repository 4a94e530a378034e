/** The routes to what has been stored: readings, intervals, attempts, events and alarms. */
import { Controller, Get, Param, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { pageSchema } from '@app/server';
import type { Alarm, Attempt, Drift, Interval, MeterEvent, Page, Reading } from '../api-types/index.js';
import { MeterRepository } from '../registry/meter.repository.js';
import * as answers from '../shared/answers.js';
import { Answers } from '../shared/answers.js';
import {
  type AlarmQuery,
  type EventQuery,
  JournalRepository,
  alarmQuerySchema,
  eventQuerySchema,
} from './journal.repository.js';
import { type IntervalQuery, PeriodRepository, intervalQuerySchema } from './period.repository.js';
import { type HistoryQuery, ReadingRepository, historyQuerySchema } from './reading.repository.js';

const HistoryFilter = () => Query({ schema: historyQuerySchema });

@ApiTags('History')
@Controller('api/v1')
export class HistoryController {
  constructor(
    private readonly meters: MeterRepository,
    private readonly readings: ReadingRepository,
    private readonly periods: PeriodRepository,
    private readonly journal: JournalRepository,
  ) {}

  @Get('meters/:id/readings')
  @Answers("A meter's readouts, newest first", pageSchema(answers.reading))
  async listReadings(@Param('id') id: string, @HistoryFilter() query: HistoryQuery): Promise<Page<Reading>> {
    return this.readings.list((await this.meters.get(id)).key, query);
  }

  @Get('meters/:id/intervals')
  @Answers("A meter's periods with from < end <= to, oldest first", pageSchema(answers.interval))
  async listIntervals(
    @Param('id') id: string,
    @Query({ schema: intervalQuerySchema }) query: IntervalQuery,
  ): Promise<Page<Interval>> {
    return this.periods.intervals((await this.meters.get(id)).key, query);
  }

  @Get('meters/:id/drift')
  @Answers("The error of a meter's clock at each readout, newest first", pageSchema(answers.drift))
  async listDrift(@Param('id') id: string, @HistoryFilter() query: HistoryQuery): Promise<Page<Drift>> {
    return this.readings.drift((await this.meters.get(id)).key, query);
  }

  @Get('meters/:id/attempts')
  @Answers("A meter's recent attempts, with the byte traces of failures", pageSchema(answers.attempt))
  async listAttempts(@Param('id') id: string, @HistoryFilter() query: HistoryQuery): Promise<Page<Attempt>> {
    return this.readings.attempts((await this.meters.get(id)).key, query);
  }

  @Get('events')
  @Answers("The entries of the meters' logbooks, newest first", pageSchema(answers.event))
  async listEvents(@Query({ schema: eventQuerySchema }) query: EventQuery): Promise<Page<MeterEvent>> {
    await this.meters.checkNames(query);
    return this.journal.events(query);
  }

  @Get('alarms')
  @Answers('Alarms, newest first', pageSchema(answers.alarm))
  async listAlarms(@Query({ schema: alarmQuerySchema }) query: AlarmQuery): Promise<Page<Alarm>> {
    await this.meters.checkNames(query);
    return this.journal.alarms(query);
  }
}
