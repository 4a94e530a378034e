/** A meter on a test bench, with a clock that the test moves. */
import { parseDuration, Zone } from '@app/core';
import type { CommandResult, MeterApplication } from '@app/flag';
import type { Load } from '@app/load';
import { z } from 'zod';
import { METER_EVENT_SHAPES, type MeterChange, type MeterEventKind } from '../changes.js';
import { Meter } from '../meter.js';
import { meterSettingsSchema } from '../meter-settings.js';
import { createMeterType } from '../meter-type.js';

export const START = '2026-03-10T00:00:00Z';

export interface BenchOptions {
  settings?: z.input<typeof meterSettingsSchema>;
  load?: Load;
  start?: string;
  zone?: string;
  address?: string;
}

/** @param degrees the angle by which the current lags */
export function steady(volts: number, amps: number, degrees = 0, hertz = 50): Load {
  const angle = (degrees * Math.PI) / 180;
  const values = {
    volts,
    hertz,
    watts: volts * amps * Math.cos(angle),
    vars: volts * amps * Math.sin(angle),
  };
  return { sample: (_key, _atMs, out) => Object.assign(out, values, { untilMs: Infinity }) };
}

export const ms = (duration: string): number => parseDuration(duration) ?? NaN;

export class Bench {
  readonly meter: Meter;
  readonly flag: MeterApplication;
  /** Every change, in order: what a simulator would keep. */
  readonly journal: MeterChange[] = [];
  readonly served: { endMs: number; serial: string; firstEndMs: number }[] = [];
  nowMs: number;

  constructor(
    private readonly options: BenchOptions = {},
    private readonly loads: Load[] = [],
  ) {
    const settings = meterSettingsSchema.parse(options.settings ?? {});
    const type = createMeterType({ settings, zone: Zone.of(options.zone ?? 'UTC'), seed: 1 });
    this.nowMs = Date.parse(options.start ?? START);
    this.meter = new Meter(type, options.address ?? '10000001', options.load ?? steady(240, 10), this.nowMs, {
      onChange: (_meter, change) => this.journal.push(change),
      onServed: (_meter, endMs, serial, firstEndMs) => this.served.push({ endMs, serial, firstEndMs }),
      loadOf: (id) => this.loads[Number(id)] ?? steady(0, 0),
    });
    this.flag = this.meter.application(() => this.nowMs);
  }

  wait(duration: string): this {
    this.nowMs += ms(duration);
    return this;
  }

  apply(change: MeterChange): this {
    this.journal.push(change);
    this.meter.apply(change);
    return this;
  }

  /** An event that begins now; `for` is its length. */
  event(
    kind: MeterEventKind,
    parameters: Record<string, unknown> & { for?: string; id?: string } = {},
  ): this {
    const untilMs = parameters.for === undefined ? undefined : this.nowMs + ms(parameters.for);
    const own = z.object(METER_EVENT_SHAPES[kind]).parse(parameters);
    return this.apply({ kind, atMs: this.nowMs, untilMs, id: parameters.id, ...own } as MeterChange);
  }

  setLoad(load: Load): this {
    return this.apply({ kind: 'set-load', atMs: this.nowMs, loadId: String(this.loads.push(load) - 1) });
  }

  /** The same meter after a restart of the simulator. */
  restarted(): Bench {
    const bench = new Bench(this.options, this.loads);
    for (const change of this.journal) bench.apply(JSON.parse(JSON.stringify(change)) as MeterChange);
    bench.nowMs = this.nowMs;
    return bench;
  }

  /** Types a line, and gives the reply without its prompt. */
  type(line: string): string {
    return this.meter.console(`${line}\r`, this.nowMs).replace(/B?>$/, '').trim();
  }

  /** One decimal value from the console, such as `]76`. */
  peek(item: string): number {
    return Number(this.type(`${item}?`));
  }

  /** A 64-bit register from the console, such as `)2C`. */
  counts(item: string): number {
    return Number(BigInt.asIntN(64, BigInt(`0x${this.type(`${item}$$`).replace(' ', '')}`)));
  }

  /** The answer to a FLAG read, or its error in brackets. */
  read(id: string, ...args: string[]): string {
    return textOf(this.flag.run({ action: 'read', id, args, authorised: false }));
  }

  write(id: string, value: string): string {
    return textOf(this.flag.run({ action: 'write', id, args: [value], authorised: true }));
  }

  execute(id: string): string {
    return textOf(this.flag.run({ action: 'execute', id, args: [''], authorised: true }));
  }

  /** The number in a FLAG item's first bracket. */
  value(id: string): number {
    return parseFloat(this.read(id).slice(id.length + 1));
  }

  /** The lines of P.01 or P.98, with the profile's constant channel list left out. */
  lines(id: 'P.01' | 'P.98', range = ';'): string[] {
    return this.read(id, range).replaceAll('(15)(2)(1.29.0)(kWh)(2.29.0)(kWh)', '').trim().split('\r\n');
  }

  get snapshot() {
    return this.meter.snapshot(this.nowMs);
  }

  get periods() {
    return this.meter.periods(-Infinity, Infinity, this.nowMs);
  }
}

function textOf(result: CommandResult): string {
  return result.kind === 'done' ? 'ACK' : result.kind === 'data' ? result.text : `(${result.text})`;
}
