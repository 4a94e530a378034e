/** Audits a table of stored intervals, in any row order, against a running simulator. */
import { type AuditScope, Auditor, IntervalReader, type ReadOptions, meterKeyOf } from '@app/audit';
import { HOUR_MS } from '@app/core';
import type { Table } from '@app/table';
import { ScratchFolder } from '../scratch-folder.js';
import type { SimulatorClient } from '../simulator-client.js';
import { MeterSorter } from './meter-sorter.js';
import { type TruthQuery, truthOf } from './simulator-truth.js';

export interface TableAudit extends AuditScope, TruthQuery, ReadOptions {
  /** From `readMeterMap`. An id that is not in it is taken for an address. */
  readonly map?: ReadonlyMap<string, string> | undefined;
  /** Wraps what is wrong with the table, to name its file. */
  readonly blame?: (error: unknown) => unknown;
  readonly signal?: AbortSignal;
}

/** A stamp may be a period's start, and in a repeated hour; the auditor applies the exact range. */
const RANGE_MARGIN_MS = 3 * HOUR_MS;

export async function auditTable(table: Table, simulator: SimulatorClient, options: TableAudit) {
  const scratch = new ScratchFolder('audit');
  try {
    const sorter = new MeterSorter(scratch.path);
    // The table goes first, so that under a running clock it cannot be ahead of the truth.
    const notes = await sortStored(table, sorter, options).catch((error: unknown) => {
      throw options.blame?.(error) ?? error;
    });
    for await (const meters of truthOf(simulator, options)) {
      options.signal?.throwIfAborted();
      for (const { address, rows } of meters) sorter.addTruth(address, rows);
      await sorter.makeRoom();
    }
    const auditor = new Auditor(options);
    for await (const { name, truth, stored } of sorter.sorted()) {
      options.signal?.throwIfAborted();
      auditor.add(name, truth, stored);
    }
    return { auditor, notes };
  } finally {
    scratch.remove();
  }
}

async function sortStored(table: Table, sorter: MeterSorter, options: TableAudit): Promise<string[]> {
  const { map, fromMs = -Infinity, toMs = Infinity } = options;
  const wanted = options.meters && new Set(options.meters.map(meterKeyOf));
  const reader = new IntervalReader(table, options);
  for await (const rows of table.batches) {
    options.signal?.throwIfAborted();
    reader.read(rows, (id, row) => {
      if (row.atMs < fromMs - RANGE_MARGIN_MS || row.atMs > toMs) return;
      const address = map?.get(meterKeyOf(id)) ?? id;
      if (wanted?.has(meterKeyOf(address)) !== false) sorter.addStored(address, row);
    });
    await sorter.makeRoom();
  }
  return reader.notes();
}
