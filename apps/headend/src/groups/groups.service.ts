/** Groups of meters, and the schedule that each follows. */
import { Injectable } from '@nestjs/common';
import { formatDuration } from '@app/core';
import { pageOf, readCursor } from '@app/server';
import type { Group, Page } from '../api-types/index.js';
import { DEFAULT_EVERY_MS, type Schedule, Schedules } from '../collection/schedules.js';
import { Db, sql } from '../shared/db.js';
import { nameSchema } from '../shared/fields.js';

/** The name under which the default schedule is kept. */
export const DEFAULT_GROUP = '';
const BUILT_IN: Schedule = { everyMs: DEFAULT_EVERY_MS };

@Injectable()
export class GroupsService {
  constructor(
    private readonly db: Db,
    private readonly schedules: Schedules,
  ) {}

  async list(limit: number, cursor: string | undefined): Promise<Page<Group>> {
    const after = readCursor(cursor, nameSchema) ?? DEFAULT_GROUP;
    const rows = await this.db.rows<{ name: string; meters: number }>(sql`
      SELECT group_name AS name, coalesce(meters, 0) AS meters FROM schedule FULL JOIN (
        SELECT group_name, count(*) FILTER (WHERE retired_at IS NULL)::int AS meters FROM meter GROUP BY 1
      ) AS counted USING (group_name) WHERE group_name > ${after} ORDER BY 1 LIMIT ${limit + 1}`);
    const describe = await this.describer();
    return pageOf(
      rows,
      limit,
      ({ name, meters }) => describe(name, meters),
      ({ name }) => name,
    );
  }

  async get(name: string): Promise<Group> {
    const describe = await this.describer();
    return describe(name, await this.db.prisma.meter.count({ where: { group: name, retiredAt: null } }));
  }

  setSchedule(name: string, schedule: Schedule): Promise<void> {
    return this.schedules.set(name, schedule);
  }

  removeSchedule(name: string): Promise<void> {
    return this.schedules.remove(name);
  }

  private async describer(): Promise<(name: string, meters: number) => Group> {
    const byGroup = new Map((await this.schedules.list()).map((schedule) => [schedule.group, schedule]));
    return (name, meters) => {
      const { everyMs, correctClockBeyondMs } = byGroup.get(name) ?? byGroup.get(DEFAULT_GROUP) ?? BUILT_IN;
      const correctClockBeyond =
        correctClockBeyondMs === undefined ? null : formatDuration(correctClockBeyondMs);
      return {
        name,
        meters,
        schedule: { every: formatDuration(everyMs), correctClockBeyond },
        ownSchedule: byGroup.has(name),
      };
    };
  }
}
