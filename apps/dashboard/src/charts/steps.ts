/** Lines of values that each hold for a stretch of time, put into the columns that uPlot draws. */
import type { Range } from './range';

export interface Step extends Range {
  value: number;
}

export type Columns = [times: number[], ...lines: (number | null)[][]];

/**
 * Each value holds from its time to the next one, and null is a gap. A run of steps gets one more point just
 * before its end, as a line stops at its last value.
 * @param lines each in order of time
 */
export function columnsOf(lines: readonly (readonly Step[])[]): Columns {
  const edges = new Set<number>();
  for (const steps of lines)
    steps.forEach(({ fromMs, toMs }, place) => {
      edges.add(fromMs);
      if (steps[place + 1]?.fromMs !== toMs) edges.add(toMs - 1).add(toMs);
    });
  const times = [...edges].sort((a, b) => a - b);
  return [times, ...lines.map((steps) => valuesAt(times, steps))];
}

export function stretchAt<Stretch extends Range>(stretches: readonly Stretch[], timeMs: number) {
  return stretches.find(({ fromMs, toMs }) => fromMs <= timeMs && timeMs < toMs);
}

function valuesAt(times: readonly number[], steps: readonly Step[]): (number | null)[] {
  let place = 0;
  return times.map((timeMs) => {
    while ((steps[place]?.toMs ?? Infinity) <= timeMs) place++;
    const step = steps[place];
    return step && step.fromMs <= timeMs ? step.value : null;
  });
}
