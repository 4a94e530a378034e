/** Turns the answer to a read of P.98 into events. */
import type { Zone } from '@app/core';
import { parseDataSets } from './data-sets.js';
import type { Dialect } from './dialect.js';
import { parseRecords, type StampedRecord } from './records.js';
import { statusNames } from './status.js';
import type { DataValue, LogbookEntry } from './types.js';

export function parseLogbook(text: string, zone: Zone, layout: Dialect['statusBits']): LogbookEntry[] {
  const counts = new Map<string, number>();
  return parseRecords(text, zone).map((record) => {
    const { stampMs: timeMs, status } = record;
    const key = `${timeMs} ${status}`;
    const ordinal = counts.get(key) ?? 0;
    counts.set(key, ordinal + 1);
    return { timeMs, status, ordinal, events: statusNames(status, layout), values: valuesOf(record) };
  });
}

function valuesOf({ columns, cells }: StampedRecord): DataValue[] {
  return cells.flatMap((cell, index) => {
    const [id = '', unit = ''] = columns.slice((2 * index) % columns.length);
    return parseDataSets(`${id}(${cell}${unit === '' ? '' : `*${unit}`})`);
  });
}
