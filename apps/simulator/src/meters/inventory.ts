/** The fleet as a head-end must know it: where each meter is, and how to read it. */
import { isIPv6 } from 'node:net';
import { DEFAULT_DIALECT } from '@app/flag';
import type { Block, FleetPlan } from '@app/scenario';
import { csvLine } from '@app/table';
import type { Fleet } from '../fleet/fleet.js';
import { type Selection, batchesOf, select } from '../fleet/selection.js';

export interface InventoryItem {
  address: string;
  endpoint: string;
  group: string;
  model: string;
  zone: string;
  maxSessions: number;
}

const COLUMNS = ['address', 'endpoint', 'password', 'zone', 'group', 'model', 'maxSessions', 'dialect'];
const DEFAULT_MAX_SESSIONS = 64;
/** The longest reaction time that IEC 62056-21 allows. */
const STANDARD_TIMEOUT_MS = 1500;
const MAX_TIMEOUT_MS = 600_000;
const ROWS_PER_CHUNK = 2000;

export class Inventory {
  constructor(
    private readonly fleet: Fleet,
    private readonly advertisedHost: string,
  ) {}

  /** The meters in service, from an index on. */
  *indexes(selection: Selection, from = 0): Generator<number> {
    const nowMs = this.fleet.now();
    for (const index of select(this.fleet, selection, from))
      if (this.fleet.plan.inService(index, nowMs)) yield index;
  }

  itemOf(index: number): InventoryItem {
    const { layout } = this.fleet.plan;
    const { name, meter, zone } = layout.blockOf(index);
    const gateway = layout.gatewayOf(index);
    return {
      address: layout.addressOf(index),
      endpoint: this.endpointOf(gateway),
      group: name,
      model: `71M6521${meter.model}`,
      zone,
      maxSessions: this.maxSessionsOf(gateway),
    };
  }

  *csv(selection: Selection): Generator<string> {
    const { layout } = this.fleet.plan;
    const dialects = layout.blocks.map((block) => dialectOf(block, this.fleet.plan));
    let header = csvLine(COLUMNS);
    for (const batch of batchesOf(this.indexes(selection), ROWS_PER_CHUNK)) {
      const rows = batch.map((index) => {
        const { address, endpoint, zone, group, model, maxSessions } = this.itemOf(index);
        const { meter, number } = layout.blockOf(index);
        return csvLine([
          address,
          endpoint,
          meter.password,
          zone,
          group,
          model,
          `${maxSessions}`,
          dialects[number] ?? '',
        ]);
      });
      yield header + rows.join('');
      header = '';
    }
    if (header) yield header;
  }

  endpointOf(gateway: number): string {
    const { devices, protocol } = this.fleet.plan.basis.gateways;
    const host = isIPv6(this.advertisedHost) ? `[${this.advertisedHost}]` : this.advertisedHost;
    return (
      devices[gateway] ??
      `${protocol === 'rfc2217' ? 'rfc2217' : 'tcp'}://${host}:${this.fleet.pool.ports[gateway] ?? 0}`
    );
  }

  private maxSessionsOf(gateway: number): number {
    const { devices, bus, maxSessions } = this.fleet.plan.basis.gateways;
    if (gateway < devices.length) return 1;
    return maxSessions ?? (bus === 'half-duplex' ? 1 : DEFAULT_MAX_SESSIONS);
  }
}

/** Only what departs from the default. A mode D meter has to be listened for, and sends no check. */
function dialectOf({ line, dialect }: Block, plan: FleetPlan): string {
  const given = Object.entries(dialect ?? {}).filter(
    ([key, value]) => value !== Reflect.get(DEFAULT_DIALECT, key),
  );
  const settings = {
    ...(line.timing === 'instant' && plan.faults.length > 0 && { timeoutMs: timeoutFor(plan) }),
    ...(line.mode === 'D' && { mode: 'D', allowUnchecked: true }),
    ...Object.fromEntries(given),
  };
  return Object.keys(settings).length === 0 ? '' : JSON.stringify(settings);
}

/** Each silent session costs a timeout, so a fleet with faults offers no more patience than its delays need. */
function timeoutFor(plan: FleetPlan): number {
  const delaysMs = plan.faults.map(({ entry: { fault } }) =>
    fault.kind === 'latency' ? fault.delay + fault.jitter : 'gap' in fault ? fault.gap : 0,
  );
  return Math.min(STANDARD_TIMEOUT_MS + Math.max(...delaysMs), MAX_TIMEOUT_MS);
}
