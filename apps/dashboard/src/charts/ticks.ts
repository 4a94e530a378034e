/** The labels of a plot's axes. */
import { decimal } from '../format/numbers';
import { DAY_MS, dateMinute, dayName } from '../format/times';

/** Midnights and whole days are named by their date, and other ticks by their time. */
export function timeLabels(ticks: readonly number[], stepMs: number, zone: string): string[] {
  return ticks.map((tickMs) => {
    const [date = '', time = ''] = dateMinute(tickMs, zone).split(' ');
    return stepMs >= DAY_MS || time === '00:00' ? dayName(date).slice(4) : time;
  });
}

/** All with the fewest decimals that tell the step exactly. */
export function valueLabels(ticks: readonly number[], step: number): string[] {
  const places = step.toFixed(6).replace(/0+$/, '').split('.')[1]?.length ?? 0;
  return ticks.map((tick) => decimal(tick, places));
}
