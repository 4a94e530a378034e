/** The status words of load profile and logbook entries. */
import type { Dialect } from './dialect.js';

type Layout = Dialect['statusBits'];

/** From bit 0 up. An empty name marks a bit without a known meaning. */
const BIT_NAMES: Record<Layout, readonly string[]> = {
  vdew: [
    'device-error',
    'clock-invalid',
    'value-disturbed',
    'season-changed',
    'billing-reset',
    'clock-set',
    'power-restored',
    'power-failed',
    'parameter-changed',
    'fault-began',
    'fault-ended',
    'external-event-awaited',
    'external-event-assigned',
    'logbook-erased',
    'profile-erased',
    'before-clock-set',
  ],
  metcom: [
    'device-error',
    'clock-invalid',
    'value-disturbed',
    'summer-time',
    '',
    'clock-set',
    '',
    'power-failed',
  ],
};

/** Device error, invalid clock, disturbed value, clock set, power back and power failed. */
export const SUSPECT_BITS = 0xe7;
/** Invalid clock, clock set, and stamp taken before the clock was set. */
export const CLOCK_CHANGE_BITS = 0x8022;

/** Up to eight hex digits; an empty bracket is 0. */
export function readStatus(text: string): number | undefined {
  return /^[\da-f]{0,8}$/i.test(text) ? parseInt(`0${text}`, 16) : undefined;
}

/** The name of each bit that is set; a maker's own is `bit-16` and so on. */
export function statusNames(status: number, layout: Layout = 'vdew'): string[] {
  const names: string[] = [];
  for (let bit = 0; bit < 32; bit++) {
    const name = BIT_NAMES[layout][bit] ?? '';
    if ((status >>> bit) & 1) names.push(name === '' ? `bit-${bit}` : name);
  }
  return names;
}
