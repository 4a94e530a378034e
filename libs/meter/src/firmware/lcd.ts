/** The eight-digit display: an item number on the left, and six digits of value. */
import { SECOND_MS } from '@app/core';
import { tempRaw, tempX } from '../chip/temperature.js';
import { digits } from '../digits.js';
import { batteryVolts } from './battery.js';
import { localCalendar } from './clock.js';
import { type Device, Refusal } from './device.js';
import { lastEdges } from './interval.js';
import { measure } from './measurements.js';
import { wholeWh } from './registers.js';
import { FRESH_RAM, SLOT } from './state.js';

export interface Lcd {
  /** Empty in SLEEP. Decimal points take no digit. */
  readonly text: string;
  readonly item: number;
  /** 0 for the total, 1 for element A and 2 for B. */
  readonly element: number;
  readonly label: string;
  /** The leftmost decimal point, which blinks while the CE runs. */
  readonly heartbeat: boolean;
}

interface Item {
  readonly label: string;
  readonly elements: number;
  value(device: Device, element: number): string;
}

export const RMS_CURRENT_ITEM = 15;
const BATTERY_ITEM = 17;
const BATTERY_SHOWN_MS = 5 * SECOND_MS;
const BUTTON_ITEMS = [1, 2, 3, 9, 10, 13, 15, 16];

/** Three decimals of kilo-units, so the display wraps after 999.999. */
const energy = (label: string, register: number): Item => ({
  label,
  elements: 2,
  value: (device, element) => ((wholeWh(device, register + element) % 1e6) / 1000).toFixed(3),
});
const single = (label: string, value: (device: Device) => string): Item => ({ label, elements: 0, value });
const dotted = (...parts: number[]) => parts.map((part) => digits(part, 2)).join('.');

const ITEMS: Record<number, Item> = {
  1: single('C from nominal', ({ setup }) =>
    (tempX(tempRaw(setup.celsius), setup.parameters) / 10).toFixed(1),
  ),
  2: single('Hz', (device) => measure(device).hertz.toFixed(2)),
  3: energy('kWh imported', SLOT.Whi),
  4: energy('kWh exported', SLOT.Whe),
  5: energy('kvarh imported', SLOT.VARhi),
  6: energy('kvarh exported', SLOT.VARhe),
  7: energy('kVAh', SLOT.VAh),
  9: single('time', (device) => {
    const { hour, minute, second } = localCalendar(device);
    return dotted(hour, minute, second);
  }),
  10: single('date', (device) => {
    const { year, month, day } = localCalendar(device);
    return `20${dotted(year, month, day)}`;
  }),
  13: {
    label: 'zero crossings',
    elements: 1,
    value: (device, last) => String(last ? lastEdges(device) : device.tally[SLOT.edges] % 1e6),
  },
  15: {
    label: 'A',
    elements: 2,
    value: (device, element) => sixDigits(measure(device)[element === 2 ? 'ampsB' : 'ampsA']),
  },
  16: {
    label: 'V',
    elements: 2,
    value: (device, element) => sixDigits(measure(device)[element === 2 ? 'voltsB' : 'voltsA']),
  },
  17: single('V battery', (device) => batteryVolts(device).toFixed(2)),
};

export function lcdOf(device: Device): Lcd {
  const { item, element } = shown(device);
  const heartbeat = device.ceRunning && device.tally[SLOT.intervals] % 2 === 1;
  return { text: textOf(device, item, element), item, element, label: ITEMS[item]?.label ?? '', heartbeat };
}

export function showItem(device: Device, item: number, element: number): void {
  if (element > (ITEMS[item]?.elements ?? -1)) throw new Refusal('no such display item');
  device.updateRam({ display: { item, element, sinceMs: device.timeMs }, helloUntilMs: 0 });
}

/** A press of the button. */
export function stepDisplay(device: Device): void {
  const current = shown(device).item;
  showItem(device, BUTTON_ITEMS.find((item) => item > current) ?? 1, 0);
}

function shown({ chip, timeMs }: Device): { item: number; element: number } {
  const { display } = chip.ram;
  return display.item === BATTERY_ITEM && timeMs - display.sinceMs >= BATTERY_SHOWN_MS
    ? FRESH_RAM.display
    : display;
}

function textOf(device: Device, item: number, element: number): string {
  const { ram, power } = device.chip;
  if (power.mode === 'SLEEP') return '';
  if (ram.awaitingCeData || (device.powered && device.timeMs < ram.helloUntilMs)) return 'HELLO';
  if (device.powered && !ram.ceEnabled) return 'CE OFF';
  const value = ITEMS[item]?.value(device, element) ?? '';
  const free = 8 - value.replaceAll('.', '').length;
  // The date needs all eight digits.
  return free < 2 ? value : String(item).padEnd(free) + value;
}

function sixDigits(value: number): string {
  return value.toFixed(value < 999.9995 ? 3 : 1);
}
