/** Requests to the head-end, which is the only host that the dashboard talks to. */
import { ApiError } from './api-error';
import { type Params, withParams } from './params';
import { token, tokenRefused } from './token';
import type { Page } from './types';

export interface RequestOptions {
  method?: 'GET' | 'POST' | 'PATCH' | 'DELETE';
  params?: Params | undefined;
  /** A file goes as it is, and anything else as JSON. */
  body?: object;
  signal?: AbortSignal;
  /** It is sent even as the page closes. */
  keepalive?: boolean;
}

export async function fetchJson<Answer>(path: string, options?: RequestOptions): Promise<Answer> {
  return (await request(path, options)).json() as Promise<Answer>;
}

/** Every page of a list that is known to be short. */
export async function fetchAll<Item>(path: string, signal: AbortSignal): Promise<Item[]> {
  const items: Item[] = [];
  for (let cursor: string | null = ''; cursor !== null;) {
    const page: Page<Item> = await fetchJson(path, { params: { limit: 1000, cursor }, signal });
    items.push(...page.items);
    cursor = page.next;
  }
  return items;
}

export function post<Answer>(path: string, body?: object, params?: Params): Promise<Answer> {
  return fetchJson(path, { method: 'POST', body, params });
}

/** Throws an ApiError unless the answer is a success. */
export async function request(path: string, options: RequestOptions = {}): Promise<Response> {
  const { method, params, body, signal, keepalive } = options;
  const bearer = token.get();
  const headers = new Headers(bearer === null ? {} : { authorization: `Bearer ${bearer}` });
  if (body)
    headers.set('content-type', body instanceof Blob ? 'application/octet-stream' : 'application/json');
  const response = await fetch(withParams(`/api/v1${path}`, params), {
    method,
    headers,
    signal,
    keepalive,
    body: body instanceof Blob ? body : JSON.stringify(body),
  }).catch((error: unknown) => {
    throw signal?.aborted ? error : ApiError.unanswered();
  });
  if (response.ok) return response;
  if (response.status === 401 && bearer === token.get()) tokenRefused.set(true);
  throw await ApiError.of(response);
}
