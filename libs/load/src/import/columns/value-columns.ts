/** Chooses the columns that hold the load, and those that say whose or which values a row holds. */
import { quoted } from '@app/core';
import { parseNumber } from '@app/table';
import { type Attempt, ambiguous, option } from '../attempt.js';
import type { Role } from '../channel.js';
import { type Candidate, selectRoles } from '../select.js';
import { type Traits, type Unit, traitsOf, unitIn, wordsOf } from '../vocabulary.js';
import { type Column, type Frame, columnsNamed, findColumn, namesOf, splitUnit } from './frame.js';

export interface ValueColumn {
  index: number;
  name: string;
  role: Role;
  traits: Traits;
}

export interface KeyColumns {
  meter: Column[];
  /** Their cells together are a row's label, such as `Afname Nacht kWh`. */
  channel: Column[];
}

const ROLE_KEYS = {
  import: 'importColumn',
  export: 'exportColumn',
  reactive: 'reactiveColumn',
  voltage: 'voltageColumn',
} as const;
const ROLES = Object.keys(ROLE_KEYS) as Role[];

/** A connection point outlasts its meters, so it comes first. */
const METER_WORDS = [
  /\b(lclid|mprn|mpan|nmi|ean|prm|pod|cups|icp|zahlpunkt|malo|(metering|service|usage) point)\b/,
  /^(meter|household|house|home|customer|site|building|device|account|zahler|consumer|client)? ?(id|no|nr|number|nummer|serial|serial number|name)?$/,
];
const CHANNEL_WORDS =
  /^(channel|kanal|register|direction|richtung|flow|obis|entity|sensor|measurement|parameter|metric|phase|suffix)\b|category$/;

export function keyColumnsOf(frame: Frame, free: Column[], { options }: Attempt): KeyColumns {
  const repeats = ({ samples, heading }: Column) =>
    heading !== '' && samples.length > 0 && new Set(samples).size <= samples.length / 2;
  const couldName = (column: Column) =>
    repeats(column) && !column.samples.some((cell) => /^\d*[.,]\d+$/.test(cell));
  const guessed = METER_WORDS.flatMap((words) =>
    free.filter((column) => couldName(column) && words.test(column.words)),
  );
  const meter =
    options.meterColumn === undefined
      ? guessed.slice(0, 1)
      : columnsNamed(frame, 'meterColumn', options.meterColumn);
  if (options.channelColumn !== undefined)
    return { meter, channel: columnsNamed(frame, 'channelColumn', options.channelColumn) };
  const channel = free.filter((column) => {
    if (meter.includes(column) || /\b(status|notes?|comments?|remarks?|quality)\b|status$/.test(column.words))
      return false;
    if (
      CHANNEL_WORDS.test(column.words) &&
      !traitsOf(column.heading).unit &&
      (column.kind === 'text' || couldName(column))
    )
      return true;
    const labels = column.kind === 'text' ? [...new Set(column.samples)] : [];
    const telling = new Set(
      labels.length <= 50 ? labels.filter((label) => tellsChannel(traitsOf(label), label)) : [],
    );
    // A remark here and there is no label, whatever it says.
    return column.samples.filter((label) => telling.has(label)).length > frame.rows.length / 10;
  });
  return { meter, channel };
}

export function valueColumnsOf(frame: Frame, free: Column[], attempt: Attempt): ValueColumn[] {
  const candidateOf = (column: Column): Candidate & { index: number } => ({
    index: column.index,
    name: column.name,
    traits: traitsOf(`${column.heading} ${splitUnit(column.samples[0] ?? '')[1]}`),
    empty: column.kind === 'empty',
    constant: new Set(column.samples).size === 1,
  });
  const named = (role: Role): Column[] | undefined => {
    const asked = attempt.options[ROLE_KEYS[role]];
    if (asked !== undefined) return columnsNamed(frame, ROLE_KEYS[role], asked);
    const usual = role === 'reactive' ? undefined : attempt.preset?.[ROLE_KEYS[role]];
    const column = typeof usual === 'object' || usual === undefined ? undefined : findColumn(frame, usual);
    return column && [column];
  };
  const taken = ROLES.flatMap((role) => named(role) ?? []);
  const numeric = free.filter(
    (column) => ['number', 'empty'].includes(column.kind) && !taken.includes(column),
  );
  const measured = numeric.length > 1 ? numeric.filter((column) => !numbersRows(column)) : numeric;
  // Once one direction is named, the other is guessed only where a heading says plainly that it passes the meter.
  const told = [named('import'), named('export')].some(
    (columns) => columns !== undefined && columns.length > 0,
  );
  const open = ({ traits }: Candidate) =>
    traits.kind === 'reactive' ||
    traits.kind === 'voltage' ||
    (!named(traits.direction ?? 'import') && (!told || traits.place === 'grid'));
  const candidates = measured.map(candidateOf).filter(open);
  const guessed = selectRoles(candidates, ROLE_KEYS, attempt);
  const columns = ROLES.flatMap((role) =>
    (named(role)?.map(candidateOf) ?? guessed[role]).map((column) => ({ ...column, role })),
  );
  const load = columns.find(({ role }) => role === 'import' || role === 'export');
  if (load) {
    warnOfMultiplier(numeric, attempt);
    warnOfStrangers(
      candidates.filter(({ index }) => !columns.some((column) => column.index === index)),
      load,
      attempt,
    );
    return columns;
  }
  const among = frame.headed && frame.columns.length > 1 ? ` among ${namesOf(frame.columns)}` : '';
  throw ambiguous(`no column${among} holds numbers that look like electric power or energy`, 'importColumn');
}

/** The unit that the lines above the table name, if they name just one. */
export function preambleUnitOf(frame: Frame): Unit | undefined {
  const cells = frame.preamble.flatMap((row) => row.cells);
  // A lone W may be part of an address.
  const telling = cells.filter(
    (cell) =>
      /^W$|[km]wh?\b|\bwh\b|watt|[([:] ?W\b|\bin W\b/i.test(cell) &&
      !/\d ?[km]?w|\/ ?kwh|size|total/i.test(cell),
  );
  const units = telling.flatMap((cell) => unitIn(wordsOf(cell)) ?? []);
  return new Set(units.map((unit) => unit.name)).size === 1 ? units[0] : undefined;
}

/** A column in the load's own kind of unit, whose heading says nothing that we know, may be export in another language. */
function warnOfStrangers(unused: Candidate[], load: Candidate, attempt: Attempt): void {
  const strangers = unused.filter(({ name, traits, empty, constant }) => {
    const mayBeLoad = traits.kind === 'active' || (traits.kind === 'unknown' && !constant);
    const explained = traits.direction !== undefined || traits.counts || traits.part || empty;
    return (
      mayBeLoad &&
      !explained &&
      !/\bnet(to)?\b/i.test(name) &&
      traits.unit?.energy === load.traits.unit?.energy
    );
  });
  if (strangers.length > 0)
    attempt.warn(
      `Left out ${namesOf(strangers)}; to use other columns give ${option('importColumn')} or ${option('exportColumn')}.`,
    );
}

/** Some exports have applied their multiplier and some have not, and nothing in them says which. */
function warnOfMultiplier(numeric: Column[], attempt: Attempt): void {
  const column = numeric.find(({ words }) => /multiplier|wandler|\bct ratio/.test(words));
  if (!column || numeric.length === 1 || column.samples.every((cell) => parseNumber(cell) === 1)) return;
  attempt.warn(
    `${quoted(column.name)} is not applied; if the values still need it, give it as the load's scale.`,
  );
}

function tellsChannel({ kind, unit, direction }: Traits, label: string): boolean {
  return (
    unit !== undefined ||
    direction !== undefined ||
    kind === 'reactive' ||
    /\b(gas|therms?|m3|voltage)\b/i.test(label)
  );
}

function numbersRows({ samples, heading }: Column): boolean {
  const first = parseNumber(samples[0] ?? '');
  const counts =
    (first === 0 || first === 1) && samples.slice(0, -1).every((cell, i) => parseNumber(cell) === first + i);
  return counts && samples.length > 2 && traitsOf(heading).kind !== 'active';
}
