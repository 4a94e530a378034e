/** A meter's stored periods, ready for a plot. */
import type { Meter, Series } from '../api/types';
import { type Band, meterBands } from '../charts/bands';
import { type PowerData, powerOf } from '../charts/power';

export function meterPower(series: Series, overdue: readonly Band[] = []): PowerData {
  return { powers: series.points.map(powerOf), bands: [...meterBands(series), ...overdue] };
}

/** Changes whenever its curve may have. */
export function periodsSign({ periodsStored, periodsEstimated, lastReadAt }: Meter): string {
  return [periodsStored, periodsEstimated, lastReadAt].join();
}
