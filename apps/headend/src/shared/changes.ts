/** Which meters have changed, here or in any other process. */
import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { LiveBus } from '../collection/index.js';

/** Beyond this it is cheaper to read everything again than to keep a list. */
const MAX_TRACKED_KEYS = 50_000;
const MAX_KEYS_IN_MESSAGE = 500;

@Injectable()
export class Changes implements OnModuleDestroy {
  /** Rises with any change. */
  version = 0;
  /** Rises when meters are added, changed or retired. */
  registryVersion = 0;
  private readonly trackers: ChangeTracker[] = [];
  private readonly unsubscribe: () => void;

  constructor(private readonly bus: LiveBus) {
    this.unsubscribe = bus.subscribe((message) => {
      if (message.type !== 'stored') this.registryVersion++;
      this.note('keys' in message ? message.keys : undefined);
    });
  }

  track(): ChangeTracker {
    const tracker = new ChangeTracker();
    this.trackers.push(tracker);
    return tracker;
  }

  /** Tells this process at once, so that a caller's next request sees its own write. No keys means all. */
  note(keys?: readonly number[]): void {
    this.version++;
    for (const tracker of this.trackers) tracker.add(keys);
  }

  announceRegistry(keys: number[]): void {
    if (keys.length === 0) return;
    this.registryVersion++;
    const named = keys.length > MAX_KEYS_IN_MESSAGE ? undefined : keys;
    this.note(named);
    this.bus.publish({ type: 'registry', ...(named && { keys: named }) });
  }

  onModuleDestroy(): void {
    this.unsubscribe();
  }
}

/** Gathers changes for one reader, in bounded memory. At first everything counts as changed. */
export class ChangeTracker {
  private keys: Set<number> | 'all' = 'all';

  add(keys?: readonly number[]): void {
    if (this.keys === 'all') return;
    if (keys === undefined || this.keys.size + keys.length > MAX_TRACKED_KEYS) this.keys = 'all';
    else for (const key of keys) this.keys.add(key);
  }

  /** Hands what has changed since the last call to `work`. If that fails, nothing is forgotten. */
  async drain(work: (keys: ReadonlySet<number> | 'all') => Promise<void>): Promise<void> {
    const { keys } = this;
    if (keys !== 'all' && keys.size === 0) return;
    this.keys = new Set();
    try {
      await work(keys);
    } catch (error) {
      this.keys = 'all';
      throw error;
    }
  }
}
