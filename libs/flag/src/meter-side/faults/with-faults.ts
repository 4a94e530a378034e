/** Wraps a healthy session in its faults, in an order that lets any of them combine. */
import { streamKey } from '@app/core';
import type { MeterApplication } from '../application.js';
import type { LineDevice } from '../line-device.js';
import { badBcc, corrupt, disconnect, refuse, truncate } from './damage.js';
import { drip, fragment, latency } from './delays.js';
import { Echo, nak, noise, parity } from './line-effects.js';
import { errorReply, silent, wrongPassword } from './meter-faults.js';
import type { LineFault, LineFaultKind } from './shapes.js';
import { Strike } from './strike.js';
import { Tap } from './tap.js';

export interface FaultPlan<Fault extends LineFault> {
  /** The faults that strike this session. */
  readonly faults: readonly Fault[];
  /** Seeds their draws: the same key damages the same bytes. */
  readonly faultKey: number;
  /** Called once for each fault that really acts. A `nak`, for one, has nothing to act on in a readout. */
  readonly onFired: (fault: Fault) => void;
}

/** From the meter outward. Those that need a whole frame come before those that cut it up. */
const LAYER: Record<LineFaultKind, number> = {
  silent: 0,
  'wrong-password': 0,
  'error-reply': 0,
  nak: 1,
  corrupt: 2,
  'bad-bcc': 3,
  truncate: 4,
  disconnect: 5,
  refuse: 6,
  latency: 7,
  noise: 8,
  drip: 9,
  fragment: 10,
  echo: 11,
  parity: 12,
};

export function withFaults<Fault extends LineFault>(
  plan: FaultPlan<Fault>,
  healthy: MeterApplication,
  open: (meter: MeterApplication) => LineDevice,
): LineDevice {
  const layers = plan.faults
    .toSorted((a, b) => LAYER[a.kind] - LAYER[b.kind])
    .map((fault, i, sorted) => {
      const ofItsKind = sorted.slice(0, i).filter(({ kind }) => kind === fault.kind).length;
      const key = streamKey(plan.faultKey, fault.kind, ofItsKind);
      return { fault, strike: new Strike(key, () => plan.onFired(fault)) };
    });
  const meter = layers.reduce((inner, { fault, strike }) => wrapMeter(inner, fault, strike), healthy);
  return layers.reduce((inner, { fault, strike }) => wrapLine(inner, fault, strike), open(meter));
}

function wrapMeter(meter: MeterApplication, fault: LineFault, strike: Strike): MeterApplication {
  switch (fault.kind) {
    case 'silent':
      return silent(meter, strike);
    case 'wrong-password':
      return wrongPassword(meter, strike);
    case 'error-reply':
      return errorReply(meter, fault, strike);
    default:
      return meter;
  }
}

function wrapLine(device: LineDevice, fault: LineFault, strike: Strike): LineDevice {
  switch (fault.kind) {
    case 'nak':
      return new Tap(device, nak(fault, strike));
    case 'corrupt':
      return new Tap(device, corrupt(fault, strike));
    case 'bad-bcc':
      return new Tap(device, badBcc(fault, strike));
    case 'truncate':
      return new Tap(device, truncate(fault, strike));
    case 'disconnect':
      return new Tap(device, disconnect(fault, strike));
    case 'refuse':
      return new Tap(device, refuse(strike));
    case 'latency':
      return new Tap(device, latency(fault, strike));
    case 'noise':
      return new Tap(device, noise(fault, strike));
    case 'drip':
      return new Tap(device, drip(fault, strike));
    case 'fragment':
      return new Tap(device, fragment(fault, strike));
    case 'echo':
      return new Echo(device, strike);
    case 'parity':
      return new Tap(device, parity(fault, strike));
    default:
      return device;
  }
}
