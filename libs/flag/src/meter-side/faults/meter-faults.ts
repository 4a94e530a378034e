/** Faults of the meter itself, put between the session machine and the healthy application. */
import type { MeterApplication } from '../application.js';
import type { LineFault } from './shapes.js';
import type { Strike } from './strike.js';

export function silent(meter: MeterApplication, strike: Strike): MeterApplication {
  return altered(meter, {
    portState() {
      if (meter.portState() !== 'off') strike.fire();
      return 'off';
    },
  });
}

export function wrongPassword(meter: MeterApplication, strike: Strike): MeterApplication {
  return altered(meter, {
    checkPassword(password) {
      if (meter.checkPassword(password)) strike.fire();
      return false;
    },
  });
}

/** The command is not carried out. */
export function errorReply(
  meter: MeterApplication,
  fault: LineFault<'error-reply'>,
  strike: Strike,
): MeterApplication {
  return altered(meter, {
    run: (command) => (strike.hits(fault) ? { kind: 'error', text: fault.text } : meter.run(command)),
  });
}

function altered(meter: MeterApplication, changes: Partial<MeterApplication>): MeterApplication {
  return {
    address: meter.address,
    maker: meter.maker,
    ident: meter.ident,
    portState: () => meter.portState(),
    readout: () => meter.readout(),
    challenge: () => meter.challenge(),
    checkPassword: (password) => meter.checkPassword(password),
    run: (command) => meter.run(command),
    ...changes,
  };
}
