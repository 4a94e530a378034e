/** The work of `flagfleet audit`: a user's file against a simulator. */
import { createReadStream } from 'node:fs';
import { type AuditResult, isClean, meterKeyOf, readMeterMap } from '@app/audit';
import { InputError, fileCauseOf, printable } from '@app/core';
import { type ByteSource, type TableOptions, openTable } from '@app/table';
import type { SimulatorClient } from '../simulator-client.js';
import { type TableAudit, auditTable } from './audit-table.js';
import { type Metering, addTrouble, meteringOf } from './simulator-truth.js';

export interface FileAuditOptions extends Omit<TableAudit, 'map' | 'nearMs'>, TableOptions {
  readonly mapFile?: string | undefined;
}

export interface FileAudit extends AuditResult {
  /** Something was compared, and nothing was found. */
  passed: boolean;
  /** What was assumed about the file, or left out of it. */
  notes: string[];
  metering: Metering;
}

/** @param file `-` is standard input */
export async function auditFile(
  file: string,
  simulator: SimulatorClient,
  options: FileAuditOptions,
): Promise<FileAudit> {
  const map = options.mapFile === undefined ? undefined : await mapIn(options.mapFile);
  const meters = options.meters?.map((name) => map?.get(meterKeyOf(name)) ?? name);
  const audit = await auditStored(bytesOf(file), simulator, {
    ...options,
    map,
    meters,
    blame: blaming(file),
  });
  return { ...audit, metering: await meteringOf(simulator, meters) };
}

export async function auditStored(
  bytes: ByteSource,
  simulator: SimulatorClient,
  options: Omit<TableAudit, 'nearMs'> & TableOptions,
): Promise<Omit<FileAudit, 'metering'>> {
  const table = await openTable(bytes, options).catch((error: unknown) => {
    throw options.blame?.(error) ?? error;
  });
  const clock = await simulator.json<{ now: string; speed: number }>('GET', '/clock');
  const { auditor, notes } = await auditTable(table, simulator, {
    ...options,
    nearMs: Date.parse(clock.now),
  });
  const result = auditor.result();
  await addTrouble(simulator, result);
  if (clock.speed > 0 && options.toMs === undefined && result.missing > 0)
    result.hints.push(
      "The simulator's clock is running. Hold it before the export, or end the audit with --to.",
    );
  if (result.expected === 0)
    result.hints.unshift(
      `Nothing was compared: no period has closed in the range. The simulator is at ${clock.now}.`,
    );
  return { passed: result.expected > 0 && isClean(result), ...result, notes };
}

async function mapIn(file: string): Promise<Map<string, string>> {
  try {
    return await readMeterMap(await openTable(bytesOf(file)));
  } catch (error) {
    throw blaming(file)(error);
  }
}

async function* bytesOf(file: string): AsyncGenerator<Buffer> {
  try {
    yield* (file === '-' ? process.stdin : createReadStream(file)) as AsyncIterable<Buffer>;
  } catch (error) {
    throw new InputError('bad-file', fileCauseOf(error));
  }
}

function blaming(file: string) {
  const name = file === '-' ? 'standard input' : printable(file);
  return (error: unknown) =>
    error instanceof InputError ? new InputError(error.code as string, `${name}: ${error.message}`) : error;
}
