export type { MeterTarget } from './target.js';
