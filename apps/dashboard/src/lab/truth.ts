/** The simulator's interval CSV of one meter, as powers to draw. */
import type { Power } from '../charts/power';
import { HOUR_MS } from '../format/times';

const FLOW_OF_OBIS: Partial<Record<string, 'importKW' | 'exportKW'>> = {
  '1.29.0': 'importKW',
  '2.29.0': 'exportKW',
};

/** In order of time. No field of that CSV is ever quoted. */
export function truthPowers(csv: string): Power[] {
  const periods = new Map<string, Power>();
  for (const line of csv.split('\n')) {
    const [, obis = '', start = '', end = '', value] = line.split(',');
    const flow = FLOW_OF_OBIS[obis];
    const [fromMs, toMs] = [Date.parse(start), Date.parse(end)];
    if (!flow || !(fromMs < toMs)) continue;
    const power = periods.get(end) ?? { fromMs, toMs, importKW: 0, exportKW: 0 };
    power[flow] += (Number(value) * HOUR_MS) / (toMs - fromMs);
    periods.set(end, power);
  }
  return [...periods.values()].sort((a, b) => a.fromMs - b.fromMs);
}
