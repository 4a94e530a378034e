/** F.F is each maker's own. These are the 71M6521's bits, which its logbook repeats in a status word's high half. */

export function is71M6521(identification: string): boolean {
  return identification.includes('71M6521');
}

/** From bit 0 up. */
const NAMES = [
  'battery low',
  'clock not set',
  'calibration bad',
  'saved energy lost',
  'magnetic tamper',
  'neutral tamper',
  'sag',
  'over-voltage',
  'temperature',
  'watchdog reset',
  'power failure',
  'clock set',
] as const;

export function faultBits(...names: (typeof NAMES)[number][]): number {
  return names.reduce((bits, name) => bits | (1 << NAMES.indexOf(name)), 0);
}

/** Gives the fault's name for a logbook's `bit-16` and up, and any other event as it is. */
export function faultName(event: string): string {
  return NAMES[Number(/^bit-(\d+)$/.exec(event)?.[1]) - 16] ?? event;
}
