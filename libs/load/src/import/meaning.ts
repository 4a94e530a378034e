/** Settles a channel's unit, and whether its values are energy, power or a counter. */
import { HOUR_MS, quoted } from '@app/core';
import type { Meaning } from '../spec/profile-options.js';
import { type Attempt, ambiguous, option } from './attempt.js';
import { type Channel, spacingOf } from './channel.js';
import { type Unit, unitIn } from './vocabulary.js';

/** More than a single-phase meter takes: 240 V at 208 A. */
const IMPLAUSIBLE_WATTS = 50_000;
const VOLTS: Unit = { name: 'V', factor: 1, energy: false };

export interface Measured extends Channel {
  unit: Unit;
  meaning: Meaning;
}

export function measured(channels: Channel[], attempt: Attempt): Measured[] {
  const withUnits = channels.map((channel) => ({ ...channel, unit: unitOf(channel, channels, attempt) }));
  const counting = withUnits.filter((channel) => meaningOf(channel, false, attempt) === 'counter');
  return withUnits.map((channel) => ({
    ...channel,
    meaning: meaningOf(channel, counting.length > 0, attempt),
  }));
}

function unitOf(channel: Channel, all: Channel[], attempt: Attempt): Unit {
  const { options, preset, statedUnit } = attempt;
  const { role, traits, name } = channel;
  if (role === 'voltage') return VOLTS;
  if (role === 'reactive' && traits.unit) return traits.unit;
  const named = (text: string | undefined) => unitIn(text?.toLowerCase() ?? '');
  const sibling = all.find((other) => other.role !== 'reactive' && other.traits.unit)?.traits.unit;
  const unit = named(options.unit) ?? traits.unit ?? sibling ?? statedUnit ?? named(preset?.unit);
  if (!unit) throw ambiguous(`nothing says in which unit ${quoted(name)} is`, 'unit', 'kWh, Wh, kW or W');
  return role === 'reactive' ? { ...unit, name: unit.name.replace('W', 'var') } : unit;
}

function meaningOf(channel: Channel & { unit: Unit }, besideCounter: boolean, attempt: Attempt): Meaning {
  const { options, preset } = attempt;
  const { unit, role, timesMs } = channel;
  const isPower = (meaning: Meaning) => meaning.endsWith('power');
  const fitting = [channel.meaning, preset?.meaning].find(
    (meaning) => meaning && isPower(meaning) !== unit.energy,
  );
  const follows =
    role === 'import' || role === 'export' || (options.meaning && isPower(options.meaning) !== unit.energy);
  const told = (follows ? options.meaning : undefined) ?? fitting;
  if (told) return told;
  if (unit.energy) return isCounter(channel, besideCounter, attempt) ? 'counter' : 'energy';
  const onGrid =
    timesMs.length < 3 || spacingOf(timesMs).share > 0.5 || timesMs.every((timeMs) => timeMs % 300_000 === 0);
  return (channel.endsMs ?? (onGrid && !preset?.onChange)) ? 'mean-power' : 'point-power';
}

/** A counter rises, and falls only now and then. A steady ramp may also be a made-up load, so it needs more proof. */
function isCounter(channel: Channel & { unit: Unit }, besideCounter: boolean, attempt: Attempt): boolean {
  const { rises, falls, dips, first, most, steady } = trendOf(channel.values);
  const named = channel.traits.counts || besideCounter || attempt.preset?.onChange === true;
  if (falls > Math.max(rises / 8, named && rises > 1 ? 1 : 0) || dips > Math.max(rises / 50, named ? 1 : 0))
    return false;
  const watts = (most * channel.unit.factor * HOUR_MS) / (spacingOf(channel.timesMs).stepMs || HOUR_MS);
  if (rises === 0) return besideCounter || (named && watts > IMPLAUSIBLE_WATTS);
  if (besideCounter || (named && (rises > 1 || watts > IMPLAUSIBLE_WATTS))) return true;
  const large = watts > IMPLAUSIBLE_WATTS && falls === 0 && (rises > 2 || first > 0.9 * most);
  const counter = large || (rises >= 12 && (!steady || (first === 0 && falls === 0)));
  if (!large && (counter || (rises > 2 && falls === 0)))
    attempt.warn(
      `The values of ${quoted(channel.name)} keep rising, and are read as ${counter ? 'a counter' : 'energy per interval'}; ` +
        `if that is wrong, give ${option('meaning', counter ? 'energy' : 'counter')}.`,
    );
  return counter;
}

/** `dips` are the falls that are no reset: they keep more than half of the value. */
function trendOf(values: Float64Array) {
  const trend = { rises: 0, falls: 0, dips: 0, first: NaN, most: 0, steady: true };
  let [last, lastRise] = [NaN, NaN];
  for (const value of values) {
    if (Number.isNaN(value)) continue;
    if (Number.isNaN(last)) trend.first = value;
    if (value > last) {
      trend.rises++;
      if (Math.abs(value - last - lastRise) > 0.01 * lastRise) trend.steady = false;
      lastRise = value - last;
    } else if (value < last) {
      trend.falls++;
      if (value > last / 2 || value < 0) trend.dips++;
    }
    trend.most = Math.max(trend.most, (last = value));
  }
  return trend;
}
