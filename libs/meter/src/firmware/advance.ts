/**
 * Moves a meter through time, one stretch of constant conditions at a time. Stretches add whole numbers only, so
 * the result does not depend on where time is cut. At one instant the order is: the interval ends, the period
 * closes, a power mode times out, and then the changes follow in their order.
 */
import { type Device, Refusal } from './device.js';
import { beginEvent, endEvents } from './field-events.js';
import { accumulate } from './interval.js';
import { obey } from './orders.js';
import { modeTimedOut } from './power.js';
import { closePeriod, markConditions, periodEndMs } from './profile.js';
import { type Chip, SLOT } from './state.js';
import { sense } from './supply.js';
import { isCancelled, type Step } from './timeline.js';

export function advance(device: Device, toMs: number): void {
  const { tally } = device;
  const { steps } = device.site;
  let sensed: Chip | undefined;
  for (;;) {
    // The end of a period mostly falls within a stretch of the load, and then there is nothing new to sense.
    if (device.chip !== sensed || !device.powered || device.timeMs >= device.line.untilMs) {
      sense(device);
      sensed = device.chip;
      device.interval = undefined;
    }
    const step = steps[tally[SLOT.nextStep]];
    if (step && step.atMs <= device.timeMs) {
      tally[SLOT.nextStep]++;
      take(device, step);
      sensed = undefined;
    } else if (device.timeMs < toMs) {
      runStretch(device, Math.min(toMs, step?.atMs ?? Infinity, device.line.untilMs));
    } else return;
  }
}

function runStretch(device: Device, limitMs: number): void {
  const { powered } = device;
  const dueMs = powered ? device.timeOfClock(periodEndMs(device)) : device.chip.power.untilMs;
  const untilMs = Math.max(device.timeMs, Math.min(limitMs, dueMs));
  if (powered) markConditions(device);
  if (device.ceRunning) accumulate(device, untilMs);
  if (!device.profileOnly) countInjected(device, untilMs);
  device.tally[SLOT.timeMs] = untilMs;
  if (untilMs < dueMs) return;
  if (powered) closePeriod(device);
  else modeTimedOut(device);
}

/** A difference of rounded running totals, so that the stretches of one load add up however they are cut. */
function countInjected({ line, site, tally, timeMs }: Device, untilMs: number): void {
  const perMs = Math.abs(line.watts) / 1000;
  const energyWs =
    Math.floor(perMs * (untilMs - site.installedMs)) - Math.floor(perMs * (timeMs - site.installedMs));
  tally[line.watts < 0 ? SLOT.injectedExportWs : SLOT.injectedImportWs] += energyWs;
}

function take(device: Device, { change }: Step): void {
  const { steps, host, installedMs } = device.site;
  switch (change.kind) {
    case 'set-load':
      device.update({ loadId: change.loadId });
      device.load = host.loadOf(change.loadId);
      return;
    case 'end-event':
      endEvents(device, (event) => event.id === change.id);
      return;
    case 'event-over':
      endEvents(device, (event) => event === change.event);
      return;
    case 'write':
    case 'set-parameters':
    case 'set-clock':
    case 'display':
    case 'command':
      try {
        obey(device, change);
        return;
      } catch (error) {
        // An order was checked when it was given, but an event dated before it may have been added since.
        if (error instanceof Refusal) return;
        throw error;
      }
    default:
      if (!isCancelled(change, steps, device.tally[SLOT.nextStep], installedMs)) beginEvent(device, change);
  }
}
