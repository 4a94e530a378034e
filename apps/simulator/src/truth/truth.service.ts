/** The fleet's ground truth, streamed from the workers. */
import { Injectable } from '@nestjs/common';
import { DAY_MS } from '@app/core';
import { Fleet } from '../fleet/fleet.js';
import { type Selection, gather, select } from '../fleet/selection.js';
import { type TruthRange, kilo } from '../shard/truth.js';

const HEADER = 'meter,obis,start,end,value,unit,quality';
/** A worker's sessions wait while it does a batch, so batches are short: about 20,000 periods. */
const METER_DAYS_PER_BATCH = 200;

@Injectable()
export class TruthService {
  constructor(private readonly fleet: Fleet) {}

  /** The interval CSV: by meter in the fleet's order, then by end, then by channel. */
  async *csv(selection: Selection, range: TruthRange): AsyncGenerator<string> {
    const batches = gather(this.fleet, select(this.fleet, selection), this.batchSize(), (slot, indexes) =>
      this.fleet.pool.query(slot, 'truth', indexes, range),
    );
    yield `${HEADER}${range.reads ? ',read' : ''}\n`;
    for await (const rows of batches) {
      const text = rows.join('');
      if (text !== '') yield text;
    }
  }

  /** Recorded against injected energy since installation, in all and for the meter that is furthest off. */
  async metering(selection: Selection) {
    const { fleet } = this;
    const nowMs = fleet.now();
    const inService = [...select(fleet, selection)].filter((index) => fleet.plan.inService(index, nowMs));
    const total = { recordedImportWh: 0, recordedExportWh: 0, injectedImportWh: 0, injectedExportWh: 0 };
    let worst: { address: string; error: number } | null = null;
    let place = 0;
    const ask = (slot: number, indexes: number[]) => fleet.pool.query(slot, 'metering', indexes);
    for await (const batch of gather(fleet, inService, this.batchSize(), ask))
      for (const meter of batch) {
        for (const key of Object.keys(total) as (keyof Metering)[]) total[key] += meter[key];
        const error = errorOf(meter);
        const index = inService[place++] as number;
        if (!worst || Math.abs(error) > Math.abs(worst.error))
          worst = { address: fleet.plan.layout.addressOf(index), error };
      }
    return {
      meters: inService.length,
      recordedImportKWh: kilo(total.recordedImportWh),
      recordedExportKWh: kilo(total.recordedExportWh),
      injectedImportKWh: kilo(total.injectedImportWh),
      injectedExportKWh: kilo(total.injectedExportWh),
      error: errorOf(total),
      worst,
    };
  }

  private batchSize(): number {
    const { plan } = this.fleet;
    const oldestMs = Math.min(...plan.layout.blocks.map((block) => plan.installedMs(block.firstIndex)));
    return Math.ceil(METER_DAYS_PER_BATCH / Math.max(1, (this.fleet.now() - oldestMs) / DAY_MS));
  }
}

type Metering = Record<`${'recorded' | 'injected'}${'Import' | 'Export'}Wh`, number>;

/** As a share of all the energy that passed, either way. Positive means that more was recorded. */
function errorOf(meter: Metering): number {
  const injectedWh = meter.injectedImportWh + meter.injectedExportWh;
  return injectedWh === 0 ? 0 : (meter.recordedImportWh + meter.recordedExportWh) / injectedWh - 1;
}
