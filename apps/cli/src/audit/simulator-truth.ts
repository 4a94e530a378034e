/** What an audit asks of a simulator. */
import { type AuditResult, FINDING_KINDS, type MeterTruth, truthByMeter } from '@app/audit';
import { FlagfleetError, InputError, isoTime, messageOf } from '@app/core';
import type { SimulatorClient } from '../simulator-client.js';

export interface TruthQuery {
  readonly fromMs?: number | undefined;
  readonly toMs?: number | undefined;
  /** Addresses; the default is all. */
  readonly meters?: readonly string[] | undefined;
}

/** Recorded against injected energy since installation. Errors are shares; above 0, more was recorded. */
export interface Metering {
  meters: number;
  recordedImportKWh: string;
  recordedExportKWh: string;
  injectedImportKWh: string;
  injectedExportKWh: string;
  error: number;
  worst: { address: string; error: number } | null;
}

/** What fits in a URL. */
export const MAX_LISTED_METERS = 400;

/** @param reads adds to each row whether its meter has sent it to anyone */
export async function* truthOf(
  simulator: SimulatorClient,
  { fromMs, toMs, meters }: TruthQuery,
  reads = false,
): AsyncGenerator<MeterTruth[]> {
  const query = new URLSearchParams({
    departed: 'true',
    ...(reads && { reads: 'true' }),
    ...(fromMs !== undefined && { from: isoTime(fromMs) }),
    ...(toMs !== undefined && { to: isoTime(toMs) }),
    ...(meters && { meters: meters.join(',') }),
  });
  yield* truthByMeter(bodyOf(await simulator.request('GET', `/truth?${query.toString()}`)));
}

export async function* bodyOf(response: Response): AsyncGenerator<Uint8Array> {
  try {
    if (response.body) yield* response.body as AsyncIterable<Uint8Array>;
  } catch (error) {
    throw new FlagfleetError('broken-answer', `${response.url} broke off its answer (${messageOf(error)})`);
  }
}

export function meteringOf(simulator: SimulatorClient, meters?: readonly string[]): Promise<Metering> {
  return simulator.json('GET', `/metering${meters ? `?meters=${encodeURIComponent(meters.join(','))}` : ''}`);
}

/** Fills in the line faults that have hit the examples' meters. */
export async function addFaults(simulator: SimulatorClient, { examples }: AuditResult): Promise<void> {
  const recorded = FINDING_KINDS.flatMap((kind) => examples[kind]).filter(({ meter }) => /^\w{1,32}$/.test(meter));
  for (const address of new Set(recorded.map(({ meter }) => meter))) {
    const { faults } = await simulator
      .json<{ faults: string[] }>('GET', `/meters/${address}`)
      .catch((error: unknown) => {
        // It has been removed, or never was.
        if (error instanceof InputError) return { faults: [] };
        throw error;
      });
    for (const example of recorded) if (example.meter === address) example.faults = faults;
  }
}
