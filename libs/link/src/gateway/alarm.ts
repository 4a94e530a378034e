/** One lazy timer. Asking for a later time than the one set costs nothing, so a busy line hardly touches it. */

const ORIGIN_MS = performance.timeOrigin;

/** Milliseconds since 1970, by a clock that is never set. */
export function wallNow(): number {
  return ORIGIN_MS + performance.now();
}

export class Alarm {
  private timer: NodeJS.Timeout | undefined;
  private dueMs = Infinity;

  /** `ring` may come early, and must then ask again. */
  constructor(private readonly ring: () => void) {}

  ringBy(dueMs: number, nowMs: number): void {
    if (dueMs >= this.dueMs) return;
    clearTimeout(this.timer);
    this.dueMs = dueMs;
    this.timer = setTimeout(this.fire, Math.ceil(Math.max(0, dueMs - nowMs)));
  }

  cancel(): void {
    clearTimeout(this.timer);
    this.dueMs = Infinity;
  }

  private readonly fire = (): void => {
    this.dueMs = Infinity;
    // Sockets are read first, so a reader is not timed out for bytes that came while this thread was busy.
    setImmediate(this.ring);
  };
}
