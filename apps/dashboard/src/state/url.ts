/** A view's state, kept in its URL so that it can be bookmarked and sent. */
import { useMemo } from 'react';
// The main entry of wouter decodes the query once too often, which changes a search for "%41".
import { navigate, useSearch } from 'wouter/use-browser-location';
import { type Params, withParams } from '../api/params';

export function useUrlParams(): Partial<Record<string, string>> {
  const search = useSearch();
  return useMemo(() => Object.fromEntries(new URLSearchParams(search)), [search]);
}

/** An empty or undefined value drops its key. */
export function setUrlParams(changes: Params): void {
  const current = Object.fromEntries(new URLSearchParams(location.search));
  navigate(withParams(location.pathname, { ...current, ...changes }), { replace: true });
}

/** The key of `choices` that a URL names, if it names one. */
export function oneOf<Key extends string>(choices: Record<Key, unknown>, text: string | undefined) {
  return text !== undefined && Object.hasOwn(choices, text) ? (text as Key) : undefined;
}
