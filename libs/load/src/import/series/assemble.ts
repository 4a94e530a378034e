/** Lays series of different steps over each other, to make one profile in shared memory. */
import { HOUR_MS } from '@app/core';
import type { Profile } from '../../profile/profile.js';
import { NumberList } from '../channel.js';
import type { Series } from './series.js';

/** Active series are signed here: positive is import. */
export type Layers = Record<'active' | 'reactive' | 'voltage', Series[]>;

/** The profile spans the active series. Where one of several has no values, it adds nothing. */
export function assemble(layers: Layers, zone: string, scale: number): Profile {
  const fromMs = Math.min(...layers.active.map(({ edgesMs }) => edgesMs[0] ?? Infinity));
  const untilMs = Math.max(...layers.active.map(({ edgesMs }) => edgesMs.at(-1) ?? -Infinity));
  const all = [...layers.active, ...layers.reactive, ...layers.voltage]
    .map(({ edgesMs }) => edgesMs)
    .reduce(union);
  const inside = all.subarray(all.indexOf(fromMs), all.indexOf(untilMs) + 1);
  const edgesMs = new Float64Array(new SharedArrayBuffer(inside.byteLength));
  edgesMs.set(inside);
  const sum = (list: Series[], partOf: (mean: number) => number) => {
    const sums = new Float32Array(new SharedArrayBuffer(list.length > 0 ? 4 * (edgesMs.length - 1) : 0));
    for (const series of list) addTo(sums, edgesMs, series, partOf);
    return sums;
  };
  const exporting = layers.active.filter(({ means }) => means.some((mean) => mean < 0));
  return {
    zone,
    edgesMs,
    importWatts: sum(layers.active, (mean) => scale * Math.max(mean, 0)),
    exportWatts: sum(exporting, (mean) => scale * Math.max(-mean, 0)),
    vars: sum(layers.reactive, (mean) => scale * mean),
    volts: sum(layers.voltage.slice(0, 1), (mean) => (mean >= 1 && mean <= 1000 ? mean : 0)),
  };
}

/** Gaps count as nothing. */
export function totalsOf(list: Series[]): { importWh: number; exportWh: number } {
  let [importWattMs, exportWattMs] = [0, 0];
  for (const { edgesMs, means } of list)
    for (let i = 0; i < means.length; i++) {
      const wattMs = (means[i] ?? 0) * ((edgesMs[i + 1] ?? 0) - (edgesMs[i] ?? 0));
      if (wattMs > 0) importWattMs += wattMs;
      else if (wattMs < 0) exportWattMs -= wattMs;
    }
  return { importWh: importWattMs / HOUR_MS, exportWh: exportWattMs / HOUR_MS };
}

function addTo(
  sums: Float32Array,
  edgesMs: Float64Array,
  series: Series,
  partOf: (mean: number) => number,
): void {
  let own = -1;
  for (let i = 0; i < sums.length; i++) {
    while ((series.edgesMs[own + 1] ?? Infinity) <= (edgesMs[i] ?? 0)) own++;
    sums[i] = (sums[i] ?? 0) + (partOf(series.means[own] ?? 0) || 0);
  }
}

function union(a: Float64Array, b: Float64Array): Float64Array {
  if (a.length === b.length && a.every((edgeMs, i) => edgeMs === b[i])) return a;
  const both = new NumberList();
  for (let i = 0, j = 0; i < a.length || j < b.length;) {
    const edgeMs = Math.min(a[i] ?? Infinity, b[j] ?? Infinity);
    both.push(edgeMs);
    if (a[i] === edgeMs) i++;
    if (b[j] === edgeMs) j++;
  }
  return both.view();
}
