/** The interval CSV: a row for each channel and period. */
import { isoTime } from '@app/core';
import { csvLine } from '@app/table';
import { CHANNELS } from '../history/period.repository.js';
import { startOf } from '../validation/period.js';
import type { ExportFormat } from './format.js';

const MAX_KNOWN_TIMES = 100_000;

export const intervalCsv: ExportFormat = {
  type: 'text/csv; charset=utf-8',
  open() {
    const timeText = sharedTimes();
    return {
      fileName: 'intervals.csv',
      head: 'meter,obis,start,end,value,unit,quality\n',
      *meter({ meter, periods }) {
        const id = csvLine([meter.id], '');
        for (const period of periods) {
          const times = `${timeText(startOf(period))},${timeText(period.endMs)}`;
          for (const { obis, field } of CHANNELS)
            if (period[field] !== null)
              yield `${id},${obis},${times},${period[field]},kWh,${period.quality}\n`;
        }
      },
      tail: '',
    };
  },
};

/** All meters have the same few times, and spelling a time is the dearest part of a row. */
function sharedTimes(): (timeMs: number) => string {
  const known = new Map<number, string>();
  return (timeMs) => {
    let text = known.get(timeMs);
    if (text === undefined) {
      if (known.size === MAX_KNOWN_TIMES) known.clear();
      known.set(timeMs, (text = isoTime(timeMs)));
    }
    return text;
  };
}
