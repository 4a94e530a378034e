/** The values that FLAG reads by OBIS code, and the readout that lists the usual ones. */
import { HOUR_MS, MINUTE_MS } from '@app/core';
import { digits, hex, thousandths } from '../digits.js';
import { batteryVolts } from '../firmware/battery.js';
import { type BillingValues, presentBilling, storedBilling } from '../firmware/billing.js';
import { localCalendar } from '../firmware/clock.js';
import type { Device } from '../firmware/device.js';
import { measure, type Measurements } from '../firmware/measurements.js';
import { batteryMs, operatingMs } from '../firmware/power.js';
import { wholeWh, WRAP_WH } from '../firmware/registers.js';
import { SLOT } from '../firmware/state.js';
import { statusWord } from '../firmware/status-word.js';
import { FIRMWARE_VERSION } from '../firmware/version.js';
import { dateStamp, fullStamp, timeStamp } from './stamps.js';

/** What several items share, worked out once. */
export class Reading {
  readonly present: Measurements;

  constructor(
    readonly device: Device,
    readonly billing: BillingValues = presentBilling(device),
  ) {
    this.present = measure(device);
  }
}

interface Item {
  readonly value: (reading: Reading) => string;
  readonly unit?: string;
  /** A second bracket. */
  readonly time?: (reading: Reading) => string;
}

const text = (value: (device: Device) => string): Item => ({ value: ({ device }) => value(device) });
const energy = (unit: string, wh: (reading: Reading) => number): Item => ({
  unit,
  value: (reading) => register(wh(reading)),
});
const power = (unit: string, watts: (reading: Reading) => number): Item => ({
  unit,
  value: (reading) => signed(Math.round(watts(reading)), 2),
});
const decimal = (unit: string, decimals: number, value: (reading: Reading) => number): Item => ({
  unit,
  value: (reading) => fixed(value(reading), decimals),
});

/** These also exist for each closed billing period, as `id*NN`. */
const BILLED: Record<string, Item> = {
  '1.8.0': energy('kWh', ({ billing }) => billing.importWh),
  '1.8.1': energy('kWh', ({ billing }) => billing.importWh - billing.tariff2ImportWh),
  '1.8.2': energy('kWh', ({ billing }) => billing.tariff2ImportWh),
  '2.8.0': energy('kWh', ({ billing }) => billing.exportWh),
  '2.8.1': energy('kWh', ({ billing }) => billing.exportWh - billing.tariff2ExportWh),
  '2.8.2': energy('kWh', ({ billing }) => billing.tariff2ExportWh),
  '1.6.0': {
    ...power('kW', ({ billing }) => billing.maxDemandW),
    time: ({ device, billing }) => minuteStamp(device, billing.maxDemandClockMs),
  },
};
const STORED = new Map(
  Object.entries<Item>({
    '0.1.2': { value: ({ device, billing }) => minuteStamp(device, billing.clockMs) },
    ...BILLED,
  }),
);

const IN_READOUT: Record<string, Item> = {
  'F.F': text(({ chip }) =>
    chip.faultsSeen === 0 ? '00000000' : hex(chip.faultsSeen * 0x10000 + chip.faults, 8),
  ),
  '0.0.0': text(({ site }) => site.address),
  'C.1.0': text(({ serial }) => serial),
  '0.9.1': text(({ type, clockMs }) => timeStamp(type.zone, clockMs)),
  '0.9.2': text(({ type, clockMs }) => dateStamp(type.zone, clockMs)),
  '0.1.0': text(({ state }) => digits(state.books.billingCount % 100, 2)),
  ...BILLED,
  '3.8.0': energy('kvarh', ({ device }) => wholeWh(device, SLOT.VARhi)),
  '4.8.0': energy('kvarh', ({ device }) => wholeWh(device, SLOT.VARhe)),
  '9.8.0': energy('kVAh', ({ device }) => wholeWh(device, SLOT.VAh)),
  '1.7.0': power('kW', ({ present }) => Math.max(0, present.watts)),
  '2.7.0': power('kW', ({ present }) => Math.max(0, -present.watts)),
  '3.7.0': power('kvar', ({ present }) => Math.max(0, present.vars)),
  '4.7.0': power('kvar', ({ present }) => Math.max(0, -present.vars)),
  '32.7.0': decimal('V', 2, ({ present }) => present.voltsA),
  '31.7.0': decimal('A', 3, ({ present }) => present.ampsA),
  '13.7.0': { value: ({ present }) => fixed(present.powerFactor, 3) },
  '14.7.0': decimal('Hz', 2, ({ present }) => present.hertz),
  'C.7.0': text(({ chip }) => digits(chip.power.failures, 4)),
};

const ON_REQUEST: Record<string, Item> = {
  '0.2.0': text(() => FIRMWARE_VERSION),
  // In pulses per kWh. The unit is left out, as a unit may not contain a slash.
  '0.3.0': text(({ setup }) => fixed(1000 / setup.whPerPulse, 2)),
  '0.8.0': { unit: 'min', value: ({ device }) => String(device.type.periodMs / MINUTE_MS) },
  '0.8.4': { unit: 'min', value: ({ device }) => String(device.type.periodMs / MINUTE_MS) },
  '0.9.5': text((device) => String(localCalendar(device).weekday - 1 || 7)),
  '15.8.0': energy('kWh', ({ billing }) => billing.importWh + billing.exportWh),
  '16.8.0': {
    unit: 'kWh',
    value: ({ billing }) => signed((billing.importWh - billing.exportWh) % WRAP_WH, 6),
  },
  '21.8.0': energy('kWh', ({ device }) => wholeWh(device, SLOT.Whi + 1)),
  '22.8.0': energy('kWh', ({ device }) => wholeWh(device, SLOT.Whe + 1)),
  '41.8.0': energy('kWh', ({ device }) => wholeWh(device, SLOT.Whi + 2)),
  '42.8.0': energy('kWh', ({ device }) => wholeWh(device, SLOT.Whe + 2)),
  '1.4.0': power(
    'kW',
    ({ device, billing }) =>
      (billing.importWh - device.tally[SLOT.pieceImportWh]) * (HOUR_MS / device.type.periodMs),
  ),
  '1.5.0': power('kW', ({ device }) => device.tally[SLOT.lastDemandW]),
  '9.7.0': power('kVA', ({ present }) => present.voltAmps),
  '16.7.0': power('kW', ({ present }) => present.watts),
  '52.7.0': decimal('V', 2, ({ present }) => present.voltsB),
  '51.7.0': decimal('A', 3, ({ present }) => present.ampsB),
  '91.7.0': decimal('A', 3, ({ present }) => present.neutralAmps),
  'C.2.0': text(({ setup }) => digits(setup.parameters.CalCount, 3)),
  'C.5.0': text((device) => hex(statusWord(device), 8)),
  'C.6.0': decimal('h', 2, ({ device }) => batteryMs(device) / HOUR_MS),
  'C.6.3': decimal('V', 2, ({ device }) => batteryVolts(device)),
  'C.8.0': decimal('h', 2, ({ device }) => operatingMs(device) / HOUR_MS),
  'C.9.0': { unit: 'C', value: ({ device }) => device.setup.celsius.toFixed(1) },
  'C.14.0': text(({ type, tally }) => String(type.tariffAt(tally[SLOT.pieceClockMs]))),
  ...Object.fromEntries([0, 1, 2, 3, 4].map((age) => [`F.F.${age + 1}`, errorItem(age)])),
};

export const ITEMS = new Map(Object.entries({ ...IN_READOUT, ...ON_REQUEST }));

/** A readout is the simulator's commonest work, so the fixed text between its values is joined once. */
const READOUT = template(Object.entries(IN_READOUT));

export function readout(device: Device): string {
  const reading = new Reading(device);
  let lines = '';
  for (const { before, value } of READOUT) lines += before + value(reading);
  for (let age = 0; age < device.type.settings.billing.inReadout; age++) {
    const billing = storedBilling(device, age);
    if (!billing) break;
    const stored = new Reading(device, billing);
    const suffix = `*${digits((device.state.books.billingCount - age) % 100, 2)}`;
    for (const [id, item] of STORED) lines += `${id}${suffix}${brackets(item, stored)}\r\n`;
  }
  return lines;
}

/**
 * The brackets of one item, if the meter has it.
 * @param closed which closed billing period: its number in `0.1.0`, or 101 and up for the latest and back
 */
export function readItem(device: Device, id: string, closed?: number): string | undefined {
  if (closed === undefined) {
    const item = ITEMS.get(id);
    return item && brackets(item, new Reading(device));
  }
  const item = STORED.get(id);
  const billing = storedBilling(
    device,
    closed > 100 ? closed - 101 : (device.state.books.billingCount + 100 - closed) % 100,
  );
  return item && billing && brackets(item, new Reading(device, billing));
}

/** An energy register in kWh, as it is shown. */
export function register(wh: number): string {
  return thousandths(wh < WRAP_WH ? wh : wh % WRAP_WH, 6);
}

function template(items: [string, Item][]): { before: string; value: Item['value'] }[] {
  const parts = [];
  let pending: string[] = [];
  for (const [id, { value, unit, time }] of items) {
    // `join` gives a flat string, where `+` would leave a tree to be walked in every readout.
    parts.push({ before: [...pending, id, '('].join(''), value });
    pending = [unit ? `*${unit})` : ')'];
    if (time) {
      parts.push({ before: [...pending, '('].join(''), value: time });
      pending = [')'];
    }
    pending.push('\r\n');
  }
  return [...parts, { before: pending.join(''), value: () => '' }];
}

function brackets({ value, unit, time }: Item, reading: Reading): string {
  return `(${value(reading)}${unit ? `*${unit}` : ''})${time ? `(${time(reading)})` : ''}`;
}

function errorItem(age: number): Item {
  return {
    value: ({ device }) => hex(2 ** (device.chip.errors[age]?.bit ?? -Infinity), 4),
    time: ({ device }) => minuteStamp(device, device.chip.errors[age]?.clockMs ?? 0),
  };
}

/** zYYMMDDhhmm, or zeros for a time that there has not been. */
function minuteStamp({ type }: Device, clockMs: number): string {
  return clockMs === 0 ? '00000000000' : fullStamp(type.zone, clockMs).slice(0, 11);
}

function signed(value: number, width: number): string {
  return value < 0 ? `-${thousandths(-value, width)}` : thousandths(Math.abs(value), width);
}

function fixed(value: number, decimals: number): string {
  const scale = decimals === 2 ? 100 : 1000;
  const scaled = Math.round(value * scale);
  return `${Math.floor(scaled / scale)}.${digits(scaled % scale, decimals)}`;
}
