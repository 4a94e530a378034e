/** A scenario, checked and resolved: defaults filled in, and its groups, faults and events as the first changes. */
import { MINUTE_MS, quoted } from '@app/core';
import type { FleetChange } from './changes.js';
import { draftEvent, draftFault, draftMeters } from './drafts.js';
import { type FleetBasis, FleetPlan } from './plan.js';
import type { CollectSettings } from './schema/group.schema.js';
import { LIMITS } from './schema/limits.js';
import { parseWith, refuse, under } from './schema/problems.js';
import { type ScenarioEntry, scenarioSchema } from './schema/scenario.schema.js';

export interface Scenario {
  readonly settings: ScenarioEntry;
  readonly fleet: ResolvedFleet;
  readonly schedule: Schedule;
  readonly groupSchedules: Record<string, Schedule>;
  /** What the user wrote of the fleet. Scenarios that agree in this tell the same history. */
  readonly identity: string;
}

/** Plain JSON, and all that a restart needs. */
export interface ResolvedFleet {
  readonly basis: FleetBasis;
  readonly changes: readonly FleetChange[];
}

export interface Schedule {
  readonly everyMs: number;
  readonly correctClockBeyondMs?: number;
}

interface Given {
  groups: object[];
  faults?: unknown[];
  events?: unknown[];
}

const DEFAULT_EVERY_MS = 15 * MINUTE_MS;
const FLEET_KEYS = ['seed', 'clock', 'grid', 'gateways', 'groups', 'stages', 'faults', 'events'];

/** @param wallMs the start, unless the scenario names one */
export function resolveScenario(input: unknown, wallMs: number): Scenario {
  const settings = parseWith(scenarioSchema, input);
  const schedules = settings.groups.flatMap(({ name, collect }, place): [string, Schedule][] =>
    collect ? [[name ?? `group-${place + 1}`, scheduleOf({ ...settings.collect, ...collect })]] : [],
  );
  return {
    settings,
    fleet: resolveFleet(settings, input as Given, settings.clock.start ?? wallMs),
    schedule: scheduleOf(settings.collect),
    groupSchedules: Object.fromEntries(schedules),
    identity: identityOf(input as Record<string, unknown>),
  };
}

function resolveFleet(settings: ScenarioEntry, given: Given, startMs: number): ResolvedFleet {
  const historyMs = settings.clock.history;
  if (startMs - historyMs < LIMITS.earliestMs)
    refuse(['clock', 'history'], 'it reaches back before the year 2000');
  const plan = new FleetPlan(basisOf(settings, startMs));
  const changes: FleetChange[] = [];
  const take = <Entry>(
    key: keyof Given,
    entries: Entry[] | undefined,
    draft: (entry: Entry) => FleetChange,
  ) =>
    entries?.forEach((entry, place) => {
      const change = under([key, place], () => draft(entry));
      plan.apply(change);
      changes.push(change);
    });

  take('groups', given.groups, (group) => {
    const change = draftMeters(plan, without(group, 'collect'), startMs);
    const { name } = change.settings;
    if (plan.layout.blocks.some((block) => block.name === name))
      refuse(['name'], `there is a group ${quoted(name)} already`);
    return { ...change, historyMs };
  });
  take('faults', given.faults, (fault) => draftFault(plan, fault, startMs));
  take('events', given.events, (event) => draftEvent(plan, event, startMs, startMs - historyMs));
  return { basis: plan.basis, changes };
}

function basisOf(
  { seed, clock, grid, gateways, groups, stages }: ScenarioEntry,
  startMs: number,
): FleetBasis {
  const meters = groups.reduce((sum, group) => sum + group.count, 0);
  stages.forEach((stage, place) => {
    const before = stages[place - 1];
    if (before && stage.at <= before.at)
      refuse(['stages', place, 'at'], 'expected a time after the stage before');
    if (stage.meters < (before?.meters ?? 0) || stage.meters > meters)
      refuse(
        ['stages', place, 'meters'],
        `expected ${before?.meters ?? 0} to ${meters}, the size of the fleet`,
      );
  });
  return {
    seed,
    startMs,
    zone: clock.zone,
    grid,
    gateways,
    stages: stages.map((stage) => ({ atMs: startMs + stage.at, meters: stage.meters })),
    stagedMeters: stages.length > 0 ? meters : 0,
  };
}

function scheduleOf({ every = DEFAULT_EVERY_MS, correctClockBeyond }: CollectSettings): Schedule {
  return {
    everyMs: every,
    ...(correctClockBeyond !== undefined && { correctClockBeyondMs: correctClockBeyond }),
  };
}

/** JSON with sorted keys, so that neither their order nor the file's format matters. */
function identityOf(input: Record<string, unknown>): string {
  return JSON.stringify(
    FLEET_KEYS.map((key) => input[key]),
    (_, value: unknown) => {
      if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
      return Object.fromEntries(
        Object.entries(without(value, 'collect')).sort(([a], [b]) => (a < b ? -1 : 1)),
      );
    },
  );
}

function without(entry: object, unwanted: string): object {
  return Object.fromEntries(Object.entries(entry).filter(([key]) => key !== unwanted));
}
