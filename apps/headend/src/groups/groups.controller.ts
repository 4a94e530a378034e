/** The routes to groups and their schedules. A group exists as long as a meter or a schedule names it. */
import { Body, Controller, Delete, Get, Param, Put, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { z } from 'zod';
import { durationSchema } from '@app/core';
import { pageSchema, pageShape } from '@app/server';
import type { Group, Page, Schedule } from '../api-types/index.js';
import { MeterRepository } from '../registry/meter.repository.js';
import * as answers from '../shared/answers.js';
import { Answers } from '../shared/answers.js';
import { nameSchema } from '../shared/fields.js';
import { DEFAULT_GROUP, GroupsService } from './groups.service.js';

const listQuerySchema = z.strictObject(pageShape);
const scheduleSchema = z
  .strictObject({
    every: durationSchema.meta({ example: '15m' }),
    correctClockBeyond: durationSchema.nullish(),
  })
  .transform(({ every, correctClockBeyond }) => ({
    everyMs: every,
    correctClockBeyondMs: correctClockBeyond ?? undefined,
  }));

type ScheduleSettings = z.output<typeof scheduleSchema>;

const Name = () => Param('name', { schema: nameSchema });
const ScheduleBody = () => Body({ schema: scheduleSchema });

@ApiTags('Groups')
@Controller('api/v1')
export class GroupsController {
  constructor(
    private readonly groups: GroupsService,
    private readonly meters: MeterRepository,
  ) {}

  @Get('groups')
  @Answers('The groups, with their schedules', pageSchema(answers.group))
  list(
    @Query({ schema: listQuerySchema }) { limit, cursor }: z.output<typeof listQuerySchema>,
  ): Promise<Page<Group>> {
    return this.groups.list(limit, cursor);
  }

  @Get('groups/:name')
  @Answers('One group', answers.group)
  async get(@Name() name: string): Promise<Group> {
    const group = await this.groups.get(name);
    if (!group.ownSchedule) await this.meters.checkNames({ group: name });
    return group;
  }

  @Put('groups/:name/schedule')
  @Answers('Give a group a schedule of its own', answers.group)
  async setSchedule(@Name() name: string, @ScheduleBody() schedule: ScheduleSettings): Promise<Group> {
    await this.groups.setSchedule(name, schedule);
    return this.groups.get(name);
  }

  @Delete('groups/:name/schedule')
  @Answers('Let a group follow the default schedule', answers.group)
  async removeSchedule(@Name() name: string): Promise<Group> {
    await this.groups.removeSchedule(name);
    return this.groups.get(name);
  }

  @Get('schedule')
  @Answers('The default schedule', answers.schedule)
  async defaultSchedule(): Promise<Schedule> {
    return (await this.groups.get(DEFAULT_GROUP)).schedule;
  }

  @Put('schedule')
  @Answers('Set the default schedule', answers.schedule)
  async setDefaultSchedule(@ScheduleBody() schedule: ScheduleSettings): Promise<Schedule> {
    await this.groups.setSchedule(DEFAULT_GROUP, schedule);
    return this.defaultSchedule();
  }
}
