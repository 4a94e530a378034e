/** Opens one session with one meter: the healthy machine, inside whatever faults strike this time. */
import type { MeterApplication } from './application.js';
import { type FaultPlan, withFaults } from './faults/with-faults.js';
import type { LineDevice } from './line-device.js';
import { MeterSession } from './session.js';
import type { LineSettings } from './settings.js';
import type { LineFault } from './faults/shapes.js';

export interface OpenMeterOptions<Fault extends LineFault = LineFault> extends FaultPlan<Fault> {
  readonly application: MeterApplication;
  readonly line: LineSettings;
}

export function openMeter<Fault extends LineFault>(options: OpenMeterOptions<Fault>): LineDevice {
  const { application, line } = options;
  if (options.faults.length === 0) return new MeterSession(application, line);
  return withFaults(options, application, (meter) => new MeterSession(meter, line));
}
