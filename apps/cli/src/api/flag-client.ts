/** The FLAG client of the typed API: a session for each call, on a line that is kept open. */
import { Zone, isoTime } from '@app/core';
import { type MeterTarget, dialectSchema } from '@app/flag';
import { MeterLink, parseEndpoint } from '@app/link';
import { parseWith } from '@app/scenario';
import type { FlagClient, Meter } from './client-types.js';
import { instantOf, rangeOf } from './instants.js';

/** @param endpoint `tcp://host:port`, `rfc2217://host:port` or a serial device */
export function connect(endpoint: string): FlagClient {
  const link = new MeterLink(parseEndpoint(endpoint));
  return {
    readout: async (meter = {}) => link.readout(targetOf(meter)),
    read: async (meter, id) => link.program(targetOf(meter), (session) => session.read(id)),
    write: async (meter, id, value) => link.program(targetOf(meter), (session) => session.write(id, value)),
    async profile(meter, range) {
      const [target, limits] = [targetOf(meter), rangeOf(range)];
      const periods = await link.program(target, (session) => session.profile(limits));
      return periods.flatMap(({ startMs, endMs, closed, suspect, values }) => {
        const times = { start: isoTime(startMs), end: isoTime(endMs) };
        const quality = suspect ? ('suspect' as const) : ('actual' as const);
        const rows = values.map(({ obis, value, unit }) => ({
          meter: target.address,
          obis,
          ...times,
          value,
          unit,
          quality,
        }));
        return closed ? rows : [];
      });
    },
    async logbook(meter, range) {
      const limits = rangeOf(range);
      const entries = await link.program(targetOf(meter), (session) => session.logbook(limits));
      return entries.map(({ timeMs, status, events }) => ({ at: isoTime(timeMs), status, events }));
    },
    async setClock(meter, time) {
      const timeMs = instantOf(time);
      await link.program(targetOf(meter), (session) => session.setClock(() => timeMs));
    },
    close: () => link.close(),
  };
}

function targetOf({ address = '', password, zone = 'UTC', dialect = {} }: Meter): MeterTarget {
  return { address, password, zone: Zone.of(zone), dialect: parseWith(dialectSchema, dialect) };
}
