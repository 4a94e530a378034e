/** Hooks that read from the API and keep their answers fresh. */
import { type UseQueryResult, keepPreviousData, useInfiniteQuery, useQuery } from '@tanstack/react-query';
import { useEffect, useRef } from 'react';
import { restLeftMs } from '../state/timing';
import { isUnknown } from './api-error';
import { fetchJson } from './client';
import type { Params } from './params';
import type { Page } from './types';

const POLL_MS = 30_000;

export interface QueryOptions {
  enabled?: boolean;
  /** How often to ask again. */
  everyMs?: number;
  /** Shows the answer for the former parameters until the new one comes. */
  keepFormer?: boolean;
}

export function apiQuery<Answer>(path: string, params?: Params, options: QueryOptions = {}) {
  return {
    queryKey: [path, params],
    queryFn: ({ signal }: { signal: AbortSignal }) => fetchJson<Answer>(path, { params, signal }),
    enabled: options.enabled ?? true,
    refetchInterval: unlessUnknown(options.everyMs ?? POLL_MS),
  };
}

export function useApi<Answer>(
  path: string,
  params?: Params,
  options?: QueryOptions,
): UseQueryResult<Answer> {
  return useQuery<Answer>({
    ...apiQuery<Answer>(path, params, options),
    ...(options?.keepFormer && { placeholderData: keepPreviousData }),
  });
}

/** A list that grows by a page at a time. */
export function useList<Item>(path: string, params: Params, everyMs = POLL_MS) {
  return useInfiniteQuery({
    queryKey: [path, params, 'pages'],
    queryFn: ({ pageParam, signal }) =>
      fetchJson<Page<Item>>(path, { params: { ...params, cursor: pageParam }, signal }),
    initialPageParam: '',
    getNextPageParam: (page) => page.next,
    select: ({ pages }) => pages.flatMap((page) => page.items),
    refetchInterval: unlessUnknown(everyMs),
  });
}

export type List<Item> = ReturnType<typeof useList<Item>>;

/** What does not exist is not asked for at a fast rate. */
function unlessUnknown(everyMs: number) {
  return ({ state }: { state: { error: Error | null } }) => (isUnknown(state.error) ? POLL_MS : everyMs);
}

interface Refetchable {
  isFetching: boolean;
  dataUpdatedAt: number;
  errorUpdatedAt: number;
  refetch: () => Promise<unknown>;
}

/** Asks again when a live value shows that the answer has changed, with a rest after each answer. */
export function useRefetchOn(query: Refetchable, sign: unknown, restMs = 1000): void {
  const { isFetching, refetch } = query;
  const answeredMs = Math.max(query.dataUpdatedAt, query.errorUpdatedAt);
  const askedFor = useRef(sign);
  useEffect(() => {
    if (isFetching || askedFor.current === sign) return undefined;
    const ask = () => {
      askedFor.current = sign;
      void refetch();
    };
    const timer = setTimeout(ask, restLeftMs(answeredMs, restMs));
    return () => clearTimeout(timer);
  }, [sign, isFetching, answeredMs, restMs, refetch]);
}
