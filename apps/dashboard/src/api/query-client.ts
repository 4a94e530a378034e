/** The cache of the head-end's answers. */
import { QueryClient } from '@tanstack/react-query';
import { ApiError } from './api-error';
import { token } from './token';

export const queryClient = new QueryClient({
  defaultOptions: {
    // A head-end on this machine is there even when the browser says that it is offline.
    queries: {
      networkMode: 'always',
      gcTime: 60_000,
      retry: (failures, error) => failures < 1 && error instanceof ApiError && error.passing,
    },
    mutations: { networkMode: 'always' },
  },
});

token.watch(() => queryClient.clear());

/** Asks again for every answer whose path begins with one of these. */
export function refresh(...prefixes: string[]): void {
  void queryClient.invalidateQueries({
    predicate: ({ queryKey }) => prefixes.some((prefix) => String(queryKey[0]).startsWith(prefix)),
  });
}
