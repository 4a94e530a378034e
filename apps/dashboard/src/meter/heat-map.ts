/** Hourly energy, laid out by day and hour of a zone. */
import type { SeriesPoint } from '../api/types';
import { addDays, dateMinute } from '../format/times';

export interface Hour {
  /** Import less export. */
  netKWh: number;
  estimated: boolean;
}

export interface Day {
  date: string;
  /** 24 of them. An hour without periods is undefined, and one that the clocks repeat holds both. */
  hours: (Hour | undefined)[];
  netKWh: number;
}

type Point = Pick<SeriesPoint, 'start' | 'importKWh' | 'exportKWh' | 'estimated'>;

/** Every day from the first point's to the last one's, also those with nothing. */
export function daysOf(points: readonly Point[], zone: string): Day[] {
  const days: Day[] = [];
  for (const point of points) {
    const [date = '', time = ''] = dateMinute(point.start, zone).split(' ');
    const day = dayIn(days, date);
    const hour = (day.hours[Number(time.slice(0, 2))] ??= { netKWh: 0, estimated: false });
    const netKWh = Number(point.importKWh) - Number(point.exportKWh);
    hour.netKWh += netKWh;
    hour.estimated ||= point.estimated > 0;
    day.netKWh += netKWh;
  }
  return days;
}

export function peakOf(days: readonly Day[]): number {
  return Math.max(0, ...days.flatMap(({ hours }) => hours.map((hour) => Math.abs(hour?.netKWh ?? 0))));
}

function dayIn(days: Day[], date: string): Day {
  for (;;) {
    const last = days.at(-1);
    if (last && last.date >= date) return days.find((day) => day.date === date) ?? last;
    days.push({
      date: last ? addDays(last.date, 1) : date,
      hours: Array<undefined>(24).fill(undefined),
      netKWh: 0,
    });
  }
}
