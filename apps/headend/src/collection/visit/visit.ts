/** One attempt at one meter: a readout, then logbook, load profile and clock in a programming session. */
import { codeOf, FlagfleetError, messageOf, Zone } from '@app/core';
import { DEFAULT_DIALECT, type Dialect, dialectSchema, type LogbookEntry, type MeterTarget } from '@app/flag';
import type { MeterLink } from '@app/link';
import type { Clock, Moment } from '../../clock/clock.js';
import type { DueMeter } from '../due-meter.js';
import type { Context } from '../options.js';
import { FetchedPeriods } from './fetched-periods.js';
import type { LoggedJump } from './logbook.js';
import { Planner, type Range } from './plan.js';
import { Programming } from './programming.js';
import { type TakenReadout, takeReadout } from './taken-readout.js';

export interface Failure {
  readonly code: string;
  readonly message: string;
}

/** All that a visit brought, even one that broke off. */
export interface Visit {
  readonly meter: DueMeter;
  readonly began: Moment;
  readonly startedWallMs: number;
  durationMs: number;
  readout?: TakenReadout;
  /** There is one whenever there is a readout. */
  planner?: Planner;
  /** Only those that are new. */
  entries: LogbookEntry[];
  /** What those say of its clock. Undefined if the logbook was not read. */
  jumps?: LoggedJump[];
  readonly periods: FetchedPeriods;
  /** What was asked for behind the watermark. */
  readonly asked: (Range & { settles: boolean })[];
  /** The meter's clock has jumped, or the meter is another one, since the last visit. */
  disturbed: boolean;
  /** Nothing is left to fetch for now. */
  caughtUp: boolean;
  failure?: Failure;
  /** It failed without a try, as its endpoint had just been found dead. */
  skipped?: true;
  /** It refused a logbook or profile that it has never given, and may just not have one. */
  probing?: true;
  trace?: readonly unknown[];
}

export interface VisitContext extends Pick<Context, 'passwords' | 'settings' | 'logger'> {
  readonly clock: Pick<Clock, 'moment' | 'confirm'>;
}

export type Link = Pick<MeterLink, 'readout' | 'program'>;

/** Never throws: a failure is part of the result. */
export async function visitMeter(link: Link, meter: DueMeter, context: VisitContext): Promise<Visit> {
  const visit = emptyVisit(meter, context.clock.moment(meter.simulated));
  const startedMs = performance.now();
  try {
    const target = targetOf(meter, context);
    const readout = await link.readout(target);
    const after = context.clock.moment(meter.simulated);
    const taken = (visit.readout = takeReadout(readout, target.zone, visit.began, after));
    const meterNowMs = taken.meterTimeMs ?? visit.began.earliestMs;
    const planner = new Planner(meter.memory?.plan, meter.watermarkMs, meterNowMs, context.settings.windowMs);
    visit.planner = planner;
    await new Programming(visit, taken, planner, target, context).run(link);
  } catch (error) {
    visit.failure = failureOf(error);
    if (!(error instanceof FlagfleetError))
      context.logger.error({ err: error, meter: meter.id }, 'a read failed unexpectedly');
  }
  visit.durationMs = performance.now() - startedMs;
  return visit;
}

export function emptyVisit(meter: DueMeter, began: Moment): Visit {
  return {
    meter,
    began,
    startedWallMs: Date.now(),
    durationMs: 0,
    entries: [],
    periods: new FetchedPeriods(),
    asked: [],
    disturbed: false,
    caughtUp: false,
  };
}

const MAX_MESSAGE_LENGTH = 500;
const OUT_OF_SOCKETS = new Set<string | undefined>(['EMFILE', 'ENFILE', 'EADDRNOTAVAIL', 'ENOBUFS']);

export function failureOf(error: unknown): Failure {
  const message = messageOf(error).slice(0, MAX_MESSAGE_LENGTH);
  if (!(error instanceof FlagfleetError)) return { code: 'internal', message };
  return { code: OUT_OF_SOCKETS.has(codeOf(error.cause)) ? 'out-of-sockets' : String(error.code), message };
}

function targetOf(meter: DueMeter, { passwords }: VisitContext): MeterTarget {
  return {
    address: meter.address,
    password: meter.passwordSealed === null ? undefined : passwords.open(meter.passwordSealed),
    zone: Zone.of(meter.zone),
    dialect: meter.dialect === null ? DEFAULT_DIALECT : dialectOf(meter.dialect),
  };
}

const MAX_DIALECTS = 1000;
const dialects = new Map<string, Dialect>();

function dialectOf(json: string): Dialect {
  let dialect = dialects.get(json);
  if (!dialect) {
    if (dialects.size === MAX_DIALECTS) dialects.clear();
    dialects.set(json, (dialect = dialectSchema.parse(JSON.parse(json) ?? {})));
  }
  return dialect;
}
