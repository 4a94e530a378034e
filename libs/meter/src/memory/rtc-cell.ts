/** The clock as seven binary bytes of local time: second, minute, hour, weekday, date, month, year. */
import { clockWith, localCalendar, setClock } from '../firmware/clock.js';
import { Refusal } from '../firmware/device.js';
import type { Cell } from './cell.js';

export const RTC_BYTES = 7;

/** The weekday follows from the date, whatever is written to it. */
export function rtcCell(name: string, address: number): Cell {
  return {
    name,
    address,
    bytes: RTC_BYTES,
    read(device) {
      const { second, minute, hour, weekday, day, month, year } = localCalendar(device);
      return [second, minute, hour, weekday, day, month, year].reduce(
        (all, byte) => (all << 8n) | BigInt(byte),
        0n,
      );
    },
    write(device, value) {
      const byte = (index: number) => Number((value >> BigInt(8 * (RTC_BYTES - 1 - index))) & 0xffn);
      if (byte(3) > 7) throw new Refusal('no such weekday');
      const time = { second: byte(0), minute: byte(1), hour: byte(2) };
      setClock(device, clockWith(device, { ...time, day: byte(4), month: byte(5), year: byte(6) }));
    },
  };
}
