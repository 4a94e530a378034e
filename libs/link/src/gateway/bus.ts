/** A half-duplex bus that a gateway's connections share: one session at a time, in the order of asking. */
import type { GatewaySession } from './types.js';

export interface BusUser {
  /** The bus is now this user's. */
  proceed(): void;
}

export class Bus {
  private holder: BusUser | undefined;
  private readonly waiting = new Set<BusUser>();

  /** Takes the bus if it is free, and otherwise joins the queue. */
  claim(user: BusUser): boolean {
    this.holder ??= user;
    if (this.holder !== user) this.waiting.add(user);
    return this.holder === user;
  }

  /** Gives up the bus, or the place in the queue. */
  leave(user: BusUser): void {
    this.waiting.delete(user);
    if (this.holder !== user) return;
    const [next] = this.waiting;
    this.holder = next;
    if (!next) return;
    this.waiting.delete(next);
    setImmediate(() => next.proceed());
  }
}

/** The first meter's session when all the others answer too: one burst of garbage, as long as its reply. */
export function collided(session: GatewaySession): GatewaySession {
  let answered = false;
  return {
    trace: (direction, bytes, wallMs) => session.trace?.(direction, bytes, wallMs),
    ended: () => session.ended('broken'),
    device: {
      idle: true,
      baud: session.device.baud,
      complete: false,
      deadlineMs: undefined,
      expire: () => [],
      receive(bytes, wallMs) {
        const replies = answered ? [] : session.device.receive(bytes, wallMs);
        answered ||= replies.length > 0;
        return replies.map((reply) => ({ ...reply, bytes: garbled(reply.bytes) }));
      },
    },
  };
}

/** What a receiver makes of bytes that it cannot frame. Bit 6 is set, so none is `/` or a control character. */
export function garbled(bytes: Buffer): Buffer {
  return Buffer.from(
    Uint8Array.from(bytes, (byte, at) => ((byte ^ ((bytes[at + 1] ?? 0) >> 1)) & 0x7f) | 0x40),
  );
}
