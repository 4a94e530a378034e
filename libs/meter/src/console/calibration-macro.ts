/** From errors measured on a bench to the console input that corrects them. */
import { Buffer } from 'node:buffer';
import { InputError } from '@app/core';
import { coefficientsFor, type MeasuredErrors, quantFor, sensorErrorsOf } from '../chip/calibration.js';
import { CE_PARAMETERS, CE_RAM } from '../chip/parameters.js';
import { hex } from '../digits.js';
import { hexRecord, RECORD } from './hex-record.js';

export interface CalibrationRequest {
  readonly errors: MeasuredErrors;
  readonly hertz: number;
  readonly element: 'A' | 'B';
  /** The CAL words that the meter had while it was measured. */
  readonly before: { readonly calI: number; readonly calV: number };
  /** The error that is left at a small load. `rangeVA` is VMAX x IMAX / In_8. */
  readonly lowLoad?: { readonly error: number; readonly watts: number; readonly rangeVA: number };
}

export interface Calibration {
  readonly voltageGainPercent: number;
  readonly currentGainPercent: number;
  readonly phaseDegrees: number;
  readonly words: Record<string, number>;
  /** Each writes the words and saves them: for the FE's command line, and for the hex loader. */
  readonly commands: string[];
  readonly records: string[];
}

export function calibrate({ errors, hertz, element, before, lowLoad }: CalibrationRequest): Calibration {
  const sensors = sensorErrorsOf(errors);
  const { calI, calV, phadj } = coefficientsFor(sensors, hertz, before);
  const words: [keyof typeof CE_PARAMETERS, number][] = [
    [`CAL_I${element}`, calI],
    [`CAL_V${element}`, calV],
    [`PHADJ_${element}`, phadj],
  ];
  if (lowLoad) words.push([`QUANT${element}`, quantFor(lowLoad.error, lowLoad.watts, lowLoad.rangeVA)]);
  const commands: string[] = [];
  const records: string[] = [];
  for (const [name, value] of words) {
    const { address, min, max } = CE_PARAMETERS[name];
    if (!(value >= min && value <= max)) {
      throw new InputError(
        'beyond-calibration',
        `these errors need ${name} = ${value}, and it takes ${min} to ${max}; check that they are in percent and have the right signs`,
      );
    }
    const bytes = Buffer.alloc(4);
    bytes.writeInt32BE(value);
    commands.push(`]${hex((address - CE_RAM) / 4, 1)}=${value < 0 ? '' : '+'}${value} / ${name}`);
    records.push(hexRecord(address, RECORD.writeCe, bytes));
  }
  return {
    voltageGainPercent: 100 * (sensors.voltageGain - 1),
    currentGainPercent: 100 * (sensors.currentGain - 1),
    phaseDegrees: (sensors.leadRadians * 180) / Math.PI,
    words: Object.fromEntries(words),
    commands: [...commands, 'CLS / save'],
    records: [...records, hexRecord(0, RECORD.endOfFile)],
  };
}
