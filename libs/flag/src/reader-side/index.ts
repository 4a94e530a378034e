export { decodeCapture, decodeTelegrams } from './capture.js';
export { CONTROL_NAMES } from './control-names.js';
export { type Exchange, type Step } from './line.js';
export * from './operations.js';
export { checkId } from './requests.js';
export { ReaderSession } from './session.js';
export { addressSchema, checkTarget, type MeterTarget, passwordSchema } from './target.js';
