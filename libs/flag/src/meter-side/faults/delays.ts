/** Faults that change only when the meter's bytes arrive. */
import type { Transmission } from '../line-device.js';
import { isData } from './damage.js';
import type { LineFault } from './shapes.js';
import type { Strike } from './strike.js';
import { delayed, portion, type TapHooks } from './tap.js';

export function latency(fault: LineFault<'latency'>, strike: Strike): TapHooks {
  return {
    say(message) {
      strike.fire();
      return [delayed(message, fault.delay + strike.below(fault.jitter + 1))];
    },
  };
}

/** The last byte always comes apart from the rest, as a BCC apart from its ETX is what trips readers most. */
export function fragment(fault: LineFault<'fragment'>, strike: Strike): TapHooks {
  return {
    say(message) {
      const { length } = message.bytes;
      if (length < 2) return [message];
      strike.fire();
      const cuts = Array.from({ length: fault.pieces - 2 }, () => 1 + strike.below(length - 1));
      const ends = [...new Set([...cuts, length - 1, length])].sort((a, b) => a - b);
      return ends.map((end, i) => delayed(portion(message, ends[i - 1] ?? 0, end), i * fault.gap));
    },
  };
}

export function drip(fault: LineFault<'drip'>, strike: Strike): TapHooks {
  return {
    say(message): Transmission[] {
      if (!isData(message.bytes) || !strike.hits(fault)) return [message];
      const { length } = message.bytes;
      const slow = Math.min(fault.bytes, length);
      const addedMs = slow * fault.gap;
      const head = portion(message, 0, slow);
      const dripped = { ...head, endMs: head.endMs + addedMs };
      return slow === length ? [dripped] : [dripped, delayed(portion(message, slow, length), addedMs)];
    },
  };
}
