/** All that can happen to a meter. Changes are plain JSON and are saved, so their shapes must stay readable. */
import { z } from 'zod';
import { DAY_MS, parseDuration } from '@app/core';
import type { Parameters } from './chip/parameters.js';

const JUMP_HINT = 'expected a duration of up to 3650d, with a minus for a jump back, such as 10m or -1h';

/** Each field event's own parameters. */
export const METER_EVENT_SHAPES = {
  outage: {
    damagedCopies: z.int().min(0).max(2).default(0),
    damagedCalibration: z.boolean().default(false),
  },
  sag: { volts: z.number().min(0).max(1000).default(60) },
  swell: { volts: z.number().min(0).max(10_000).default(415) },
  tamper: {
    method: z.enum(['magnetic', 'neutral', 'bypass']).default('magnetic'),
    loss: z.number().min(0).max(1).default(0.5),
  },
  'clock-jump': {
    by: z
      .string(JUMP_HINT)
      .refine((text) => Math.abs(jumpMs(text)) <= 3650 * DAY_MS, JUMP_HINT)
      .default('10m'),
  },
  'battery-flat': {},
  'watchdog-reset': {},
  'meter-swap': {},
  'load-step': {
    factor: z.number().min(-1000).max(1000).optional(),
    watts: z.number().min(-1e7).max(1e7).optional(),
  },
  button: {},
  temperature: { celsius: z.number().min(-60).max(125).default(60) },
};

type Shapes = typeof METER_EVENT_SHAPES;
export type MeterEventKind = keyof Shapes;

type OwnParameters<Kind extends MeterEventKind> = keyof Shapes[Kind] extends never
  ? unknown
  : z.output<ReturnType<typeof z.object<Shapes[Kind]>>>;

export type MeterEvent = {
  [Kind in MeterEventKind]: { kind: Kind; atMs: number; untilMs?: number; id?: string } & OwnParameters<Kind>;
}[MeterEventKind];

/** What the firmware is told to do, through FLAG or the console. */
export type Order =
  | { kind: 'write'; space: 'xdata' | 'sfr' | 'eeprom'; address: number; hex: string }
  | { kind: 'set-parameters'; values: Partial<Parameters> }
  | { kind: 'set-clock'; clockMs: number }
  | { kind: 'display'; item: number; element: number }
  | { kind: 'command'; command: FirmwareCommand };

export type FirmwareCommand =
  | 'soft-reset'
  | 'watchdog'
  | 'save-calibration'
  | 'save-ce-data'
  | 'restore-calibration'
  | 'default-calibration'
  | 'erase-eeprom'
  | 'hex-records'
  | 'power-save'
  | 'close-billing'
  | 'clear-errors';

export type MeterChange =
  | MeterEvent
  | { kind: 'set-load'; atMs: number; loadId: string }
  | { kind: 'end-event'; atMs: number; id: string }
  | (Order & { atMs: number });

/** The signed length of a clock jump; NaN if the text is none. */
export function jumpMs(text: string): number {
  return (text.startsWith('-') ? -1 : 1) * (parseDuration(text.replace(/^[+-]/, '')) ?? NaN);
}
