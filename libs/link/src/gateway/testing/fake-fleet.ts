/** The meters behind a gateway under test, with a record of their sessions. */
import { gatewaySettingsShape, type LineFault, lineSettingsSchema, openMeter } from '@app/flag';
import { z } from 'zod';
import type { LineInput } from '../../../../flag/src/meter-side/testing/bench.js';
import { FakeMeter } from '../../../../flag/src/meter-side/testing/fake-meter.js';
import { answer } from '../../../../flag/src/meter-side/testing/messages.js';
import type { GatewayMeters, GatewaySession } from '../types.js';

export * from '../../../../flag/src/meter-side/testing/messages.js';
export { fault } from '../../../../flag/src/meter-side/testing/bench.js';

export const settingsSchema = z.strictObject(gatewaySettingsShape);
export type SettingsInput = z.input<typeof settingsSchema>;

/** The first meter is the plain fake; the readout of any other is its address. */
export class FakeFleet implements GatewayMeters {
  readonly meters: FakeMeter[];
  /** Such as `2 complete`. */
  readonly ended: string[] = [];
  readonly traced = { in: '', out: '' };
  /** For the next session only. */
  faults: LineFault[] = [];
  refuse = false;

  constructor(
    readonly line: LineInput = {},
    addresses = ['12345678', '2', '3'],
  ) {
    this.meters = addresses.map((address) => new FakeMeter(address));
    for (const meter of this.meters.slice(1)) meter.lines = `0.0.0(${meter.address})\r\n`;
  }

  get count(): number {
    return this.meters.length;
  }

  open(address: string): GatewaySession | undefined {
    const application = this.meters.find(
      (meter) => address === '' || meter.address === address.replace(/^0+/, ''),
    );
    if (!application) return undefined;
    const line = lineSettingsSchema.parse(this.line);
    return {
      device: openMeter({
        application,
        line,
        faults: this.faults.splice(0),
        faultKey: 1,
        onFired: () => undefined,
      }),
      trace: (direction, bytes) => (this.traced[direction] += bytes.toString('latin1')),
      ended: (outcome) => this.ended.push(`${application.address} ${outcome}`),
    };
  }

  pushers(): string[] {
    return this.line.mode === 'D' ? this.meters.map(({ address }) => address) : [];
  }

  refusing(): boolean {
    return this.refuse;
  }
}

export function readoutOf(address: string): string {
  return answer(`0.0.0(${address})\r\n!\r\n`);
}
