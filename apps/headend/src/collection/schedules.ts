/** How often each group is read, and when a given meter's turn comes. */
import { DAY_MS, InputError, MINUTE_MS, SECOND_MS } from '@app/core';
import { Inject, Injectable } from '@nestjs/common';
import { CONTEXT, type Context } from './options.js';

export interface Schedule {
  everyMs: number;
  correctClockBeyondMs?: number | undefined;
}

export const DEFAULT_EVERY_MS = 15 * MINUTE_MS;
const MAX_EVERY_MS = 366 * DAY_MS;

/** SQL that gives meter `m` its schedule as `plan`: its group's, or else the default. */
export const JOIN_SCHEDULE = `LEFT JOIN LATERAL (
  SELECT every_ms, correct_clock_beyond_ms FROM schedule
  WHERE group_name IN (m.group_name, '') ORDER BY group_name = '' LIMIT 1) plan ON true`;

/** The group with the empty name stands for all that have no schedule of their own. */
@Injectable()
export class Schedules {
  constructor(@Inject(CONTEXT) private readonly context: Context) {}

  async list(): Promise<(Schedule & { group: string })[]> {
    const rows = await this.context.database.prisma.schedule.findMany({ orderBy: { group: 'asc' } });
    const stored = rows.map((row) => ({
      ...row,
      correctClockBeyondMs: row.correctClockBeyondMs ?? undefined,
    }));
    return stored[0]?.group === '' ? stored : [{ group: '', everyMs: DEFAULT_EVERY_MS }, ...stored];
  }

  async set(group: string, { everyMs, correctClockBeyondMs }: Schedule): Promise<void> {
    if (!(everyMs >= SECOND_MS && everyMs <= MAX_EVERY_MS))
      throw new InputError('bad-schedule', 'every must be from 1s to 366d');
    if (correctClockBeyondMs !== undefined && !(correctClockBeyondMs >= SECOND_MS))
      throw new InputError(
        'bad-schedule',
        'correctClockBeyond must be at least 1s, as meters tell whole seconds',
      );
    await this.context.database.pool.query(
      `INSERT INTO schedule VALUES ($1, $2, $3) ON CONFLICT (group_name) DO UPDATE
       SET every_ms = excluded.every_ms, correct_clock_beyond_ms = excluded.correct_clock_beyond_ms`,
      [group, everyMs, correctClockBeyondMs ?? null],
    );
  }

  async remove(group: string): Promise<void> {
    await this.context.database.prisma.schedule.deleteMany({ where: { group } });
  }
}

/** Multiples of the golden ratio spread any run of keys evenly. */
const SPREAD = (Math.sqrt(5) - 1) / 2;

/** A meter has one turn in each cycle, always at the same place in it. This is the first after the given time. */
export function nextTurnMs(meterKey: number, everyMs: number, afterMs: number): number {
  const offsetMs = Math.floor(((meterKey * SPREAD) % 1) * everyMs);
  return cycleStartMs(afterMs - offsetMs, everyMs) + everyMs + offsetMs;
}

export function cycleStartMs(timeMs: number, everyMs: number): number {
  return Math.floor(timeMs / everyMs) * everyMs;
}
