/** The page's connection, and hooks for its topics. */
import { useEffect, useEffectEvent, useState } from 'react';
import { useApi } from '../api/queries';
import { queryClient } from '../api/query-client';
import { token } from '../api/token';
import type { Subscription } from '../api/types';
import { useStore } from '../state/store';
import { LiveConnection } from './connection';

export const live = new LiveConnection(() => {
  const bearer = token.get();
  const url = `${location.origin.replace(/^http/, 'ws')}/ws`;
  return new WebSocket(url, bearer === null ? [] : ['flagfleet', `bearer.${base64url(bearer)}`]);
});

/** Connects while the caller is mounted. After a break, all that was fetched is fetched again. */
export function useLiveConnection(): void {
  useEffect(() => {
    let wasStale = false;
    const unwatch = live.status.watch(() => {
      const stale = live.status.get().kind === 'stale';
      if (wasStale && !stale) void queryClient.invalidateQueries();
      wasStale = stale;
    });
    live.connect();
    return () => {
      unwatch();
      live.disconnect();
    };
  }, []);
}

export function useIsStale(): boolean {
  return useStore(live.status).kind === 'stale';
}

/** Calls back with each message of a topic. */
export function useTopic(subscription: Subscription, onMessage: (data: never) => void): void {
  const receive = useEffectEvent(onMessage);
  const key = JSON.stringify(subscription);
  useEffect(() => live.subscribe(JSON.parse(key) as Subscription, (data) => receive(data as never)), [key]);
}

/**
 * A value that has both a route and a topic. The route gives the first answer and any error, and stands in while
 * the connection is down.
 */
export function useLive<Value>(topic: Exclude<Subscription['topic'], 'meters'>, path: string) {
  const [pushed, setPushed] = useState<{ topic: string; data: Value; atMs: number }>();
  useTopic({ topic }, (data: Value) => setPushed({ topic, data, atMs: Date.now() }));
  const stale = useIsStale();
  const latest = pushed?.topic === topic ? pushed : undefined;
  const query = useApi<Value>(path, undefined, { enabled: stale || !latest });
  const usePushed = latest && (!stale || latest.atMs >= query.dataUpdatedAt);
  return {
    data: usePushed ? latest.data : query.data,
    receivedMs: usePushed ? latest.atMs : query.dataUpdatedAt,
    error: query.error,
    refetch: query.refetch,
  };
}

export type Live<Value> = ReturnType<typeof useLive<Value>>;

function base64url(text: string): string {
  return btoa(text).replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');
}
