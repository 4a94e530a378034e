/** How a load file was understood, as `flagfleet profile --json` prints it. */
import { DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS, formatDuration } from '@app/core';
import type { DateOrder, DecimalMark } from '@app/table';
import type { GapRule, Layout, Meaning } from '../spec/profile-options.js';
import type { Role } from './channel.js';

export interface ProfileSummary extends Findings {
  /** With what was filled in, and after any scaling to `annualKWh`. */
  importKWh: string;
  exportKWh: string;
  start: string;
  end: string;
  warnings: string[];
  /** The highest mean import of any interval. */
  peakKW: string;
  intervals: number;
  channels: ChannelSummary[];
  gaps: {
    count: number;
    filledImportKWh: string;
    filledExportKWh: string;
    /** At most 20. */
    first: { channel: string; start: string; end: string; filledBy: Gap['filledBy'] }[];
  };
}

/** Each is there if it applies to the file. */
export interface Findings {
  layout?: Layout;
  preset?: string;
  timeColumns?: string[];
  order?: 'oldest-first' | 'newest-first';
  zone?: string;
  /** `offsets`: each time gives its own, and the zone serves only for looping. */
  zoneFrom?: 'option' | 'file' | 'preset' | 'default' | 'offsets';
  meter?: string;
  dayFactor?: 'bdew' | 'none';
}

/** How the file was saved. It is kept out of the summary, which is the same however that was. */
export interface Spelling {
  format?: 'text' | 'xlsx' | 'xml';
  encoding?: string;
  delimiter?: string;
  sheet?: string;
  decimal?: DecimalMark;
  dateOrder?: DateOrder;
}

export interface ChannelSummary {
  name: string;
  role: Role;
  unit: string;
  meaning: Meaning;
  stamp: 'start' | 'end' | 'both' | 'point';
  step: string;
  readings: number;
}

export interface Gap {
  channel: string;
  startMs: number;
  endMs: number;
  filledBy: GapRule | 'counter';
}

/** Thousandths, and finer only for amounts that thousandths would blur. */
export function formatKWh(energyWh: number): string {
  const text = (energyWh / 1000).toFixed(energyWh < 1000 ? 6 : 3).replace(/\.?0+$/, '');
  return text === '-0' ? '0' : text;
}

/** A duration in at most its two largest units, such as `2d3h`. */
export function formatSpan(spanMs: number): string {
  const [large = SECOND_MS, small = 1] = [DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS].filter(
    (unitMs) => unitMs <= spanMs,
  );
  const restMs = Math.floor((spanMs % large) / small) * small;
  return spanMs < MINUTE_MS || restMs === 0
    ? formatDuration(spanMs < MINUTE_MS ? spanMs : spanMs - (spanMs % large))
    : formatDuration(spanMs - (spanMs % large)) + formatDuration(restMs);
}
