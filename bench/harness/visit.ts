/** What a head-end asks of a meter in a routine cycle, as turns for the bare client. */
import type { Api } from '../../test/support/servers.js';
import { type Turn, readoutTurns } from './bare-client.js';

export const HELD_CLOCK = { start: '2026-03-10T12:00:00Z', speed: 0 };

/** Moves the clock on by one period, and gives the turns of a readout, the logbook and that period. */
export async function nextPeriod(simulator: Api): Promise<(address: number) => Turn[]> {
  const { now } = await simulator.json<{ now: string }>('PATCH', '/clock', { advance: '15m' });
  // A range leaves out the period that ends at its start.
  const from = new Date(Date.parse(now) - 15 * 60_000).toISOString();
  const stamp = from.replace(/\D/g, '').slice(2, 12);
  const programming: Turn[] = [
    { send: '\x06051\r\n', answer: 'frame' },
    { send: command('P1\x02(00000000)'), answer: 'ack' },
    { send: command(`R5\x02P.98(0${stamp};)`), answer: 'frame' },
    { send: command(`R5\x02P.01(0${stamp};)`), answer: 'frame' },
    { send: command('B0'), answer: 'none' },
  ];
  return (address) => {
    const readout = readoutTurns(address);
    return [...readout, readout[0] as Turn, ...programming];
  };
}

function command(text: string): string {
  const bcc = Buffer.from(`${text}\x03`).reduce((sum, byte) => sum ^ byte, 0);
  return `\x01${text}\x03${String.fromCharCode(bcc)}`;
}
