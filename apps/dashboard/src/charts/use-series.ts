/** The series for the range that the URL names: the last so many hours or days, or a fixed stretch. */
import { useApi, useRefetchOn } from '../api/queries';
import type { Series } from '../api/types';
import { iso } from '../format/times';
import { useZone } from '../state/contexts';
import { usePaced } from '../state/timing';
import { oneOf, setUrlParams, useUrlParams } from '../state/url';
import { LONGEST_MS, type Range, fitted, periodEndAfter, rangeOf } from './range';

export const SPANS = { '6h': '6 h', '1d': '1 d', '2d': '2 d', '7d': '7 d', '30d': '30 d' };

const REST_MS = 2000;

interface Options {
  meter?: string;
  /** Changes when periods have been stored. */
  sign: unknown;
  longestMs?: number;
  /** A plot that follows ends at the latest of these times, or without them at the newest period. */
  reach?: readonly (string | null | undefined)[];
}

export function useSeries({ meter, sign, longestMs = LONGEST_MS, reach = [] }: Options) {
  const params = useUrlParams();
  const named = rangeOf(params.from, params.to);
  const fixed = named && fitted(named, longestMs);
  const last = fixed ? undefined : (oneOf(SPANS, params.last) ?? '2d');
  const reachMs = usePaced(periodEndAfter(reach), REST_MS);
  const range = fixed
    ? { from: iso(fixed.fromMs), to: iso(fixed.toMs) }
    : { last, to: reachMs === undefined ? undefined : iso(reachMs) };
  const query = useApi<Series>('/series', { meter, zone: useZone(), ...range }, { keepFormer: true });
  useRefetchOn(query, sign, REST_MS);
  return {
    query,
    last,
    range: fixed ?? rangeOf(query.data?.from, query.data?.to),
    follow: (span: string) => setUrlParams({ last: span, from: undefined, to: undefined }),
    zoom: (wanted: Range) => {
      const { fromMs, toMs } = fitted(wanted, longestMs);
      setUrlParams({ last: undefined, from: iso(fromMs), to: iso(toMs) });
    },
  };
}

export type SeriesSource = ReturnType<typeof useSeries>;
