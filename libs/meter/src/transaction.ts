/** Orders tried on a copy of the meter, so that a line or record with a fault in it changes nothing. */
import type { Order } from './changes.js';
import { Device } from './firmware/device.js';
import { obey } from './firmware/orders.js';
import { copyOf } from './firmware/state.js';
import { sense } from './firmware/supply.js';

export class Transaction {
  readonly device: Device;
  readonly orders: Order[] = [];

  constructor(present: Device) {
    this.device = new Device(present.site, copyOf(present.state));
    sense(this.device);
  }

  /** Throws a Refusal if the firmware will not do it. */
  order(order: Order): void {
    obey(this.device, order);
    sense(this.device);
    this.orders.push(order);
  }

  write(space: 'xdata' | 'sfr' | 'eeprom', address: number, bytes: Buffer): void {
    this.order({ kind: 'write', space, address, hex: bytes.toString('hex') });
  }
}
