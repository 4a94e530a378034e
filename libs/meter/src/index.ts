export { METER_EVENT_SHAPES, type MeterChange, type MeterEvent, type MeterEventKind } from './changes.js';
export { type MeterSettings, meterSettingsSchema } from './meter-settings.js';
export type { Period } from './history.js';
export { Meter, type MeterHost, type Metering } from './meter.js';
export { createMeterType, type MeterType } from './meter-type.js';
export type { MeterSnapshot } from './snapshot.js';
export { calibrate } from './console/calibration-macro.js';
