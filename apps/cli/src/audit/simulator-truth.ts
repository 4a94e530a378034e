/** What an audit asks of a simulator. */
import { type AuditResult, type MeterTruth, type Trouble, fillTrouble, truthByMeter } from '@app/audit';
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
const MAX_LISTED_METERS = 400;

/** @param reads adds to each row whether its meter has sent it to anyone */
export async function* truthOf(
  simulator: SimulatorClient,
  query: TruthQuery,
  reads = false,
): AsyncGenerator<MeterTruth[]> {
  const path = truthPath(query, { departed: 'true', ...(reads && { reads: 'true' }) });
  yield* truthByMeter(bodyOf(await simulator.request('GET', path)));
}

export function truthPath({ fromMs, toMs, meters }: TruthQuery, more: Record<string, string> = {}): string {
  if (meters && (meters.length === 0 || meters.length > MAX_LISTED_METERS))
    throw new InputError('too-large', `name 1 to ${MAX_LISTED_METERS} meters, or leave them out for all`);
  const query = new URLSearchParams({
    ...more,
    ...(fromMs !== undefined && { from: isoTime(fromMs) }),
    ...(toMs !== undefined && { to: isoTime(toMs) }),
    ...(meters && { meters: meters.join(',') }),
  });
  return `/truth?${query.toString()}`;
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

/** Fills in the faults and events that have hit the examples' meters. */
export function addTrouble(simulator: SimulatorClient, result: AuditResult): Promise<void> {
  return fillTrouble(result, async (address) => {
    try {
      return await simulator.json<Trouble>('GET', `/meters/${address}`);
    } catch (error) {
      // It has been removed, or never was.
      if (error instanceof InputError) return {};
      throw error;
    }
  });
}
