/** What the dashboard reads of the simulator's answers, which reach it under /lab. */
import type { Value } from '../api/types';

export interface SimulatedFleet {
  meters: number;
  groups: string[];
  gateways: number;
}

/** A fault or an event, with every key that it was given. */
export interface Trouble extends Record<string, unknown> {
  id: string;
  kind: string;
  at: string;
  until: string | null;
  /** Sessions for a fault, meters for an event. */
  fired: number;
  ended?: boolean;
}

export interface Lcd {
  text: string;
  label: string;
  heartbeat: boolean;
}

export interface BenchMeter {
  address: string;
  serial: string;
  model: string;
  zone: string;
  powerMode: string;
  meterTime: string;
  lcd: Lcd;
  status: string[];
  faults: string[];
  errors: { fault: string; meterTime: string }[];
  batteryVolts: string;
  celsius: string;
  registers: Value[];
}

export interface UnderstoodFile {
  summary: FileSummary;
  spelling?: { format?: string; encoding?: string; decimal?: string; dateOrder?: string };
  preview: { start: string; end: string; importW: string; exportW: string }[];
}

export interface FileSummary {
  importKWh: string;
  exportKWh: string;
  start: string;
  end: string;
  warnings: string[];
  peakKW: string;
  layout?: string;
  preset?: string;
  zone?: string;
  channels: FileChannel[];
  gaps: { count: number; first: { start: string; end: string }[] };
}

export interface FileChannel {
  name: string;
  role: string;
  unit: string;
  meaning: string;
  stamp: string;
  step: string;
  readings: number;
}
