export type * from './application.js';
export { LINE_FAULT_SHAPES, type LineFault, type LineFaultKind } from './faults/shapes.js';
export type * from './line-device.js';
export * from './open-meter.js';
export * from './request-scanner.js';
export {
  type GatewaySettings,
  gatewaySettingsShape,
  type LineSettings,
  lineSettingsSchema,
} from './settings.js';
