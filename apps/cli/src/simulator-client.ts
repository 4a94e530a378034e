/** Calls a running simulator's API, and turns its problems into ours. */
import { FlagfleetError, InputError, codeOf, messageOf, quoted } from '@app/core';

export const DEFAULT_SIMULATOR_URL = 'http://127.0.0.1:3001';

export class SimulatorClient {
  private readonly base: string;

  constructor(
    readonly url: string,
    private readonly token?: string,
  ) {
    const parsed = URL.parse(/^\w+:\/\//.test(url) ? url : `http://${url}`);
    if (!parsed || !/^https?:$/.test(parsed.protocol) || parsed.username)
      throw new InputError(
        'bad-url',
        `${quoted(url)} is not a simulator's address, such as ${DEFAULT_SIMULATOR_URL}`,
      );
    this.base = `${parsed.origin}${parsed.pathname.replace(/(\/api\/v1|\/docs)?\/?$/, '')}/api/v1`;
  }

  /** @param path below /api/v1 */
  async request(method: string, path: string, body?: unknown): Promise<Response> {
    const headers = {
      ...(this.token !== undefined && { authorization: `Bearer ${this.token}` }),
      ...(body !== undefined && { 'content-type': 'application/json' }),
    };
    const response = await fetch(this.base + path, {
      method,
      headers,
      body: JSON.stringify(body),
      redirect: 'error',
    }).catch((error: unknown) => {
      const cause = error instanceof Error && error.cause ? error.cause : error;
      const reason = codeOf(cause) ?? messageOf(cause);
      throw new FlagfleetError(
        'no-simulator',
        `no simulator answers at ${this.url} (${reason}); start one, or give its address with --simulator`,
      );
    });
    if (!response.ok) throw await this.problemOf(response);
    return response;
  }

  async json<Answer>(method: string, path: string, body?: unknown): Promise<Answer> {
    const response = await this.request(method, path, body);
    return (await response.json().catch(() => {
      throw this.notASimulator(response);
    })) as Answer;
  }

  private async problemOf(response: Response): Promise<FlagfleetError> {
    const problem = (await response.json().catch(() => null)) as { code?: unknown; detail?: unknown } | null;
    const { code, detail } = problem ?? {};
    if (typeof code !== 'string' || typeof detail !== 'string' || code === 'not-found')
      return this.notASimulator(response);
    if (response.status === 401)
      return new InputError(code, 'the simulator wants its token; set FLAGFLEET_TOKEN to it');
    return response.status < 500 ? new InputError(code, detail) : new FlagfleetError(code, detail);
  }

  private notASimulator({ status }: Response): InputError {
    return new InputError(
      'no-simulator',
      `${this.url} does not answer as a Flagfleet simulator (HTTP ${status})`,
    );
  }
}
