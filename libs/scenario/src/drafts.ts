/** Turns what a user wrote into a change that is checked against the fleet as it stands. Nothing is applied here. */
import { z } from 'zod';
import { NotFoundError, isoTime, quoted } from '@app/core';
import { loadSpecSchema } from '@app/load';
import type { AddEvent, AddFault, AddMeters, EndEvent, RemoveFault, SetLoad } from './changes.js';
import type { BlockSettings } from './layout.js';
import type { FleetPlan } from './plan.js';
import { groupSchema } from './schema/group.schema.js';
import { LIMITS } from './schema/limits.js';
import { parseWith, refuse } from './schema/problems.js';
import { historySchema } from './schema/scenario.schema.js';
import {
  type Aim,
  type Moment,
  aimShape,
  eventSchema,
  faultSchema,
  momentSchema,
} from './schema/trouble.schema.js';
import { checkAim } from './target.js';

export const addMetersSchema = groupSchema
  .omit({ collect: true })
  .extend({ history: historySchema.default(0) });
export const setLoadSchema = z.strictObject({
  ...aimShape,
  at: momentSchema.optional(),
  load: loadSpecSchema,
});

/** Meters added under an existing group's name take its settings, except for those that are given. */
export function draftMeters(plan: FleetPlan, input: unknown, nowMs: number): AddMeters {
  const entry = parseWith(addMetersSchema, input);
  const { layout } = plan;
  const sibling = layout.blocks.findLast((block) => block.name === entry.name);
  const sourceOf = (key: string) => (sibling && !Object.hasOwn(input as object, key) ? sibling : entry);
  const settings: BlockSettings = {
    name: entry.name ?? `group-${layout.blocks.length + 1}`,
    count: entry.count,
    firstAddress: entry.firstAddress ?? layout.nextAddress(entry.count, entry.name),
    zone: sourceOf('zone').zone ?? plan.basis.zone,
    load: sourceOf('load').load,
    meter: sourceOf('meter').meter,
    line: sourceOf('line').line,
    dialect: sourceOf('dialect').dialect,
  };
  layout.check(settings);
  return { type: 'add-meters', atMs: nowMs, historyMs: entry.history, settings };
}

export function draftFault(plan: FleetPlan, input: unknown, nowMs: number): AddFault {
  const entry = parseWith(faultSchema, input);
  if (plan.faults.length >= LIMITS.faults)
    refuse([], `a fleet takes at most ${LIMITS.faults} faults in its life`);
  return {
    type: 'add-fault',
    id: `fault-${plan.faults.length + 1}`,
    atMs: instantOf(entry.at, plan) ?? nowMs,
    forMs: entry.for,
    aim: aimOf(entry, plan),
    probability: entry.probability,
    first: entry.first,
    fault: entry.fault,
    given: input as object,
  };
}

/** @param earliestMs history before this has been told, and must stay as it is */
export function draftEvent(plan: FleetPlan, input: unknown, nowMs: number, earliestMs = nowMs): AddEvent {
  const entry = parseWith(eventSchema, input);
  if (plan.events.length >= LIMITS.events)
    refuse([], `a fleet takes at most ${LIMITS.events} events in its life`);
  return {
    type: 'add-event',
    id: `event-${plan.events.length + 1}`,
    atMs: notBefore(earliestMs, instantOf(entry.at, plan) ?? nowMs),
    forMs: entry.for,
    withinMs: entry.within,
    aim: aimOf(entry, plan),
    probability: entry.probability,
    event: entry.event,
    given: input as object,
  };
}

export function draftLoad(plan: FleetPlan, input: unknown, nowMs: number): SetLoad {
  const entry = parseWith(setLoadSchema, input);
  if (plan.loads.size >= LIMITS.loadChanges)
    refuse([], `a fleet takes at most ${LIMITS.loadChanges} changes of load in its life`);
  return {
    type: 'set-load',
    id: `load-${plan.loads.size + 1}`,
    atMs: notBefore(nowMs, instantOf(entry.at, plan) ?? nowMs),
    aim: aimOf(entry, plan),
    load: entry.load,
  };
}

export function draftFaultRemoval(plan: FleetPlan, id: string): RemoveFault {
  if (!plan.faults.some((fault) => fault.entry.id === id && !fault.removed))
    throw new NotFoundError('unknown-fault', `there is no fault ${quoted(id)}`);
  return { type: 'remove-fault', id };
}

export function draftEventEnd(plan: FleetPlan, id: string, nowMs: number): EndEvent {
  if (!plan.events.some((event) => event.entry.id === id && event.endedMs === undefined))
    throw new NotFoundError('unknown-event', `there is no event ${quoted(id)} that has not been ended`);
  return { type: 'end-event', id, atMs: nowMs };
}

function aimOf(aim: Aim, plan: FleetPlan): Aim {
  return checkAim(aim, plan.layout, plan.basis.gateways.port);
}

function instantOf(moment: Moment | undefined, plan: FleetPlan): number | undefined {
  return moment && ('atMs' in moment ? moment.atMs : plan.basis.startMs + moment.afterStartMs);
}

function notBefore(earliestMs: number, atMs: number): number {
  if (atMs >= earliestMs) return atMs;
  return refuse(
    ['at'],
    `${isoTime(atMs)} is too early; the first time that can be changed is ${isoTime(earliestMs)}`,
  );
}
