/** The rows of the meter table. The server sorts, filters and pages; the WebSocket keeps what is seen up to date. */
import { useQueries } from '@tanstack/react-query';
import { useState } from 'react';
import { apiQuery, useApi, useRefetchOn } from '../api/queries';
import type { Meter, MeterPage, MeterQuery } from '../api/types';
import { useFleet } from '../live/fleet-feed';
import { useTopic } from '../live/live';
import { useSettled } from '../state/timing';
import { PAGE_ROWS, offsetsFor } from './pages';

/** A drag of the scrollbar asks only for the page on which it rests. */
const SCROLL_REST_MS = 60;
const REORDER_REST_MS = 3000;
const MOST_LIVE_ROWS = 200;

/** The first page, which also tells the total. */
export function useFirstPage(query: MeterQuery) {
  return useApi<MeterPage>('/meters', { ...query, offset: 0, limit: PAGE_ROWS }, { keepFormer: true });
}

export function useMeterTotal(query: MeterQuery): number | undefined {
  return useFirstPage(query).data?.total;
}

/** Gives the meter of a row from `first` to `last`, or undefined while its page is on its way. */
export function useMeterRows(query: MeterQuery, first: number, last: number) {
  const firstPage = useFirstPage(query);
  const wanted = useSettled(offsetsFor(first, last).join(), SCROLL_REST_MS);
  const offsets = wanted
    .split(',')
    .map(Number)
    .filter((offset) => offset > 0);
  const others = useQueries({
    queries: offsets.map((offset) => apiQuery<MeterPage>('/meters', { ...query, offset, limit: PAGE_ROWS })),
  });
  const shown = [firstPage, ...others];
  // All pages are asked for together, so that a meter that has moved does not stand on two of them.
  const refetch = () => Promise.all(shown.map((page) => page.refetch()));
  useRefetchOn({ ...firstPage, refetch }, JSON.stringify(useFleet().data?.states), REORDER_REST_MS);

  const fetchedAt = (row: number) => {
    const offset = row - (row % PAGE_ROWS);
    return (offset === 0 ? firstPage : others[offsets.indexOf(offset)])?.data?.items[row % PAGE_ROWS];
  };
  const ids = Array.from({ length: last - first + 1 }, (_, step) => fetchedAt(first + step)?.id ?? []).flat();
  const pushed = usePushedRows(ids);
  return {
    error: shown.find((page) => page.error && !page.data)?.error ?? null,
    meterAt: (row: number): Meter | undefined => {
      const fetched = fetchedAt(row);
      return fetched && (pushed.get(fetched.id) ?? fetched);
    },
  };
}

function usePushedRows(visible: string[]): Map<string, Meter> {
  const [rows, setRows] = useState(new Map<string, Meter>());
  const settled = useSettled(JSON.stringify(visible.slice(0, MOST_LIVE_ROWS).sort()), SCROLL_REST_MS);
  const ids = JSON.parse(settled) as string[];
  useTopic({ topic: 'meters', ids }, ({ items }: { items: Meter[] }) =>
    setRows((former) => {
      const kept = [...former.values()].filter(({ id }) => ids.includes(id));
      return new Map([...kept, ...items].map((meter) => [meter.id, meter]));
    }),
  );
  return rows;
}
