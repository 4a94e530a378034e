/** Requests to a simulator's control API. */
import { InputError, MINUTE_MS, SECOND_MS, codeOf } from '@app/core';
import { ProblemError } from '@app/server';
import { MAX_INVENTORY_BYTES } from '../registry/inventory.js';

const REVISION_TIMEOUT_MS = 10 * SECOND_MS;
const INVENTORY_TIMEOUT_MS = 2 * MINUTE_MS;

export class SimulatorClient {
  /** Ends in `/api/v1/`. */
  readonly root: URL;

  constructor(
    url: string,
    private readonly token: string | undefined,
    private readonly tokenAdvice = 'give it and the head-end the same FLAGFLEET_TOKEN',
  ) {
    this.root = apiRootOf(url);
  }

  /** Gives whatever the simulator answers. The path may not lead out of its API, nor may a redirect. */
  async send(
    path: string,
    init: Omit<RequestInit, 'headers'> & { type?: string | undefined },
  ): Promise<Response> {
    const url = new URL(`./${path}`, this.root);
    if (!url.href.startsWith(this.root.href))
      throw new InputError('bad-url', "the path leaves the simulator's API");
    const headers = {
      ...(init.type !== undefined && { 'content-type': init.type }),
      ...(this.token !== undefined && { authorization: `Bearer ${this.token}` }),
    };
    const response = await fetch(url, { ...init, headers, redirect: 'error' }).catch((error: unknown) => {
      throw this.unreachable(error);
    });
    if (response.status !== 401) return response;
    await response.body?.cancel();
    throw this.failure(`wants its token; ${this.tokenAdvice}`);
  }

  inventory(stopped?: AbortSignal): Promise<Buffer> {
    return this.get('meters?format=csv', INVENTORY_TIMEOUT_MS, stopped);
  }

  /** Text that changes whenever the inventory does. */
  async revision(stopped?: AbortSignal): Promise<string> {
    return (await this.get('fleet', REVISION_TIMEOUT_MS, stopped)).toString();
  }

  /** On Node 20, AbortSignal.any would keep something of every poll alive for as long as `stopped` lives. */
  private async get(path: string, timeoutMs: number, stopped?: AbortSignal): Promise<Buffer> {
    const request = new AbortController();
    const abort = () => request.abort();
    const timer = setTimeout(abort, timeoutMs);
    stopped?.addEventListener('abort', abort);
    try {
      return await this.download(path, request.signal);
    } finally {
      clearTimeout(timer);
      stopped?.removeEventListener('abort', abort);
    }
  }

  private async download(path: string, signal: AbortSignal): Promise<Buffer> {
    const response = await this.send(path, { signal });
    if (!response.ok || !response.body) {
      await response.body?.cancel();
      const advice =
        response.status === 403
          ? 'start it with --allowed-host for that name'
          : 'is it a Flagfleet simulator?';
      throw this.failure(`answers ${response.status}; ${advice}`);
    }
    const chunks: Uint8Array[] = [];
    let size = 0;
    try {
      for await (const chunk of response.body as AsyncIterable<Uint8Array>) {
        if ((size += chunk.length) > MAX_INVENTORY_BYTES) break;
        chunks.push(chunk);
      }
    } catch (error) {
      throw this.unreachable(error);
    }
    if (size > MAX_INVENTORY_BYTES)
      throw this.failure('sends more than an inventory may hold; import it group by group');
    return Buffer.concat(chunks);
  }

  private unreachable(error: unknown): ProblemError {
    const code = codeOf(error instanceof Error ? error.cause : undefined);
    return this.failure(`does not answer${code ? ` (${code})` : ''}; check that it is running`);
  }

  private failure(what: string): ProblemError {
    return new ProblemError(502, 'simulator-unavailable', `the simulator at ${this.root.origin} ${what}`);
  }
}

export function apiRootOf(url: string): URL {
  const base = URL.parse(url);
  if (!base || !/^https?:$/.test(base.protocol) || base.username || base.password)
    throw new InputError(
      'bad-simulator-url',
      "a simulator's URL looks like http://127.0.0.1:3001, with no user name in it",
    );
  return new URL(`${base.origin}${base.pathname.replace(/\/+$/, '')}/api/v1/`);
}
