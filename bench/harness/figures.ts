/** What a benchmark reports: figures of several samples, each beside its baseline and its target. */

/** A benchmark is a file `bench/NAME.bench.ts` whose default export is this. */
export interface Benchmark {
  /** One line on what is measured, and how. */
  about: string;
  /** `runs` is the number of samples wanted for each figure. */
  run(runs: number): Promise<Figure[]>;
}

export interface Figure {
  name: string;
  unit: string;
  samples: number[];
  /** Measured in the same run, in the same unit. */
  baseline?: { name: string; samples: number[] };
  /** Bounds on the median, and on the ratio of the median to the baseline's. */
  target?: { atLeast?: number; atMost?: number; ratioAtLeast?: number; ratioAtMost?: number };
}

export function median(samples: readonly number[]): number {
  const sorted = samples.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return ((sorted[Math.floor(middle)] ?? NaN) + (sorted[Math.ceil(middle)] ?? NaN)) / 2;
}

/** The least sample that `share` of all do not exceed. */
export function percentile(samples: readonly number[], share: number): number {
  return samples.toSorted((a, b) => a - b)[Math.ceil(samples.length * share) - 1] ?? NaN;
}

export function ratioOf({ samples, baseline }: Figure): number {
  return median(samples) / median(baseline?.samples ?? []);
}

export function meetsTarget(figure: Figure): boolean {
  const { atLeast, atMost, ratioAtLeast, ratioAtMost } = figure.target ?? {};
  const within = (value: number, low?: number, high?: number) =>
    (low === undefined || value >= low) && (high === undefined || value <= high);
  return (
    within(median(figure.samples), atLeast, atMost) && within(ratioOf(figure), ratioAtLeast, ratioAtMost)
  );
}

/** Samples each contender in turn, round after round, so that a change in the machine's speed hits all alike. */
export async function inTurn<Name extends string, Sample>(
  runs: number,
  contenders: Record<Name, () => Promise<Sample> | Sample>,
): Promise<Record<Name, Sample[]>> {
  const names = Object.keys(contenders) as Name[];
  const samples = Object.fromEntries(names.map((name) => [name, [] as Sample[]])) as Record<Name, Sample[]>;
  for (let run = 0; run < runs; run++) for (const name of names) samples[name].push(await contenders[name]());
  return samples;
}

export async function secondsFor(work: () => unknown): Promise<number> {
  const startMs = performance.now();
  await work();
  return (performance.now() - startMs) / 1000;
}
