/** What the world does to a meter. */
import { SECOND_MS } from '@app/core';
import { jumpMs, type MeterEvent } from '../changes.js';
import { setClock } from './clock.js';
import { reconfigure } from './configure.js';
import type { Device } from './device.js';
import { stepDisplay } from './lcd.js';
import { clearErrors } from './logbook.js';
import { enter, reset, wake } from './power.js';
import { startProfile } from './profile.js';
import { recordedWh } from './registers.js';
import { CALM, EMPTY_BOOKS, newChip, SLOT, type Surroundings } from './state.js';
import type { LastingEvent } from './timeline.js';

/** The clock's two-digit year covers no more. */
const CLOCK_RANGE = { minMs: Date.UTC(2000, 0, 2), maxMs: Date.UTC(2099, 11, 30) };

export function beginEvent(device: Device, event: MeterEvent): void {
  const { mode } = device.chip.power;
  const awake = mode === 'MISSION' || mode === 'BROWNOUT';
  switch (event.kind) {
    case 'clock-jump':
      setClock(
        device,
        Math.max(CLOCK_RANGE.minMs, Math.min(CLOCK_RANGE.maxMs, device.clockMs + jumpMs(event.by))),
      );
      return;
    case 'watchdog-reset':
      if (awake) reset(device, 'watchdog');
      return;
    case 'button':
      if (awake) stepDisplay(device);
      else wake(device, 'button');
      return;
    case 'meter-swap':
      swap(device);
      return;
    default:
      beginLasting(device, event);
  }
}

export function endEvents(device: Device, isOver: (event: MeterEvent) => boolean): void {
  const { events } = device.chip.surroundings;
  if (events.some(isOver))
    surround(
      device,
      events.filter((event) => !isOver(event)),
    );
}

function beginLasting(device: Device, event: LastingEvent): void {
  const forMs = (event.untilMs ?? Infinity) - event.atMs;
  const isDip = (event.kind === 'outage' || event.kind === 'sag') && forMs < device.setup.sagMs;
  if (isDip) return;
  // The demo firmware clears its error record when the magnetic input is held for a second.
  if (event.kind === 'tamper' && event.method === 'magnetic' && forMs >= SECOND_MS && device.powered) {
    clearErrors(device);
  }
  surround(device, [...device.chip.surroundings.events, event]);
  if (event.kind === 'battery-flat' && !device.powered) enter(device, 'SLEEP');
}

function surround(device: Device, events: readonly MeterEvent[]): void {
  reconfigure(device, { surroundings: surroundingsOf(device, events) });
}

function surroundingsOf(device: Device, events: readonly MeterEvent[]): Surroundings {
  if (events.length === 0) return CALM;
  const sum = { ...CALM, events };
  for (const event of events) {
    if (event.kind === 'outage') sum.volts = 0;
    else if (event.kind === 'sag' || event.kind === 'swell')
      sum.volts = Math.min(sum.volts ?? Infinity, event.volts);
    else if (event.kind === 'temperature') sum.celsius = event.celsius;
    else if (event.kind === 'battery-flat') sum.batteryFlat = true;
    else if (event.kind === 'load-step') {
      sum.loadFactor *= event.factor ?? (event.watts === undefined ? 2 : 1);
      sum.addedWatts += event.watts ?? 0;
    } else if (event.kind === 'tamper') {
      const { sensor, equation } = device.type.settings;
      // A magnet saturates a current transformer, and does nothing to a shunt.
      const saturated = event.method === 'magnetic' && sensor === 'ct';
      sum.magnet ||= event.method === 'magnetic';
      if (saturated || event.method === 'bypass') sum.seenA *= 1 - event.loss;
      if (saturated || (event.method === 'neutral' && equation === 0)) sum.seenB *= 1 - event.loss;
    }
  }
  return sum;
}

/** A new meter takes the place. The supply and the load stay; the old meter's battery and tampering leave with it. */
function swap(device: Device): void {
  const { tally, chip, state } = device;
  const staying = chip.surroundings.events.filter(({ kind }) => kind !== 'battery-flat' && kind !== 'tamper');
  device.recorder?.reached(device.clockMs);
  state.chip = {
    ...newChip(device.timeMs, { importKWh: 0, exportKWh: 0 }),
    generation: chip.generation + 1,
    loadId: chip.loadId,
    surroundings: surroundingsOf(device, staying),
    hiddenImportWh: recordedWh(device, SLOT.Whi),
    hiddenExportWh: recordedWh(device, SLOT.Whe),
  };
  state.books = EMPTY_BOOKS;
  tally.fill(0, 0, SLOT.edges + 1).fill(0, SLOT.tariff2ImportWh);
  device.setup = device.currentSetup();
  startProfile(device);
}
