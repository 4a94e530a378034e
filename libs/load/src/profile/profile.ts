/** A load file in memory: intervals without gaps, each with its mean power. */

/** The arrays lie in shared memory, so a profile posted to a worker thread is not copied. */
export interface Profile {
  /** The zone whose weekdays and times of day are kept when the profile is looped. */
  zone: string;
  /** Interval i runs from `edgesMs[i]` to `edgesMs[i + 1]`, in whole milliseconds. */
  edgesMs: Float64Array;
  importWatts: Float32Array;
  /** Positive. This and the next two are empty if the file has no such values. */
  exportWatts: Float32Array;
  vars: Float32Array;
  /** 0 where the file gives none. */
  volts: Float32Array;
}

export interface PreviewPoint {
  startMs: number;
  endMs: number;
  importWatts: number;
  exportWatts: number;
}

/** The mean power in each of so many equal parts of the profile's span. */
export function previewOf(profile: Profile, points: number): PreviewPoint[] {
  const { edgesMs } = profile;
  const firstMs = edgesMs[0] ?? 0;
  const widthMs = ((edgesMs.at(-1) ?? 0) - firstMs) / points;
  let index = 0;
  return Array.from({ length: points }, (_, part) => {
    const [fromMs, toMs] = [firstMs + part * widthMs, firstMs + (part + 1) * widthMs];
    const point = { startMs: Math.round(fromMs), endMs: Math.round(toMs), importWatts: 0, exportWatts: 0 };
    for (; index < edgesMs.length - 1; index++) {
      const endMs = edgesMs[index + 1] ?? 0;
      const share = (Math.min(endMs, toMs) - Math.max(edgesMs[index] ?? 0, fromMs)) / widthMs;
      point.importWatts += share * (profile.importWatts[index] ?? 0);
      point.exportWatts += share * (profile.exportWatts[index] ?? 0);
      if (endMs > toMs) break;
    }
    return point;
  });
}
