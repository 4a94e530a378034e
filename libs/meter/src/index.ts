export { METER_EVENT_SHAPES, type MeterChange, type MeterEvent, type MeterEventKind } from './changes.js';
export { type MeterSettings, meterSettingsSchema } from './meter-settings.js';
