/** A topic that is the same for all who view it, and so is worked out and encoded once. */
import type { Viewer } from './viewer.js';

type Receiver = Pick<Viewer, 'send'>;

export interface ChannelSource<Data> {
  load(): Promise<Data>;
  snapshot(data: Data): Buffer;
  /** A shorter message that leads from one to the other, if there is one. */
  difference?(before: Data, after: Data): Buffer | undefined;
  /** The time between two loads while meters are changing, and while none is. */
  readonly busyMs: number;
  readonly quietMs: number;
}

/** A load may take a quarter of the time at most; a struggling database is asked less often. */
const REST_FACTOR = 3;
const MAX_REST_MS = 5000;

export class Channel<Data> {
  private readonly viewers = new Set<Receiver>();
  private joining = 0;
  private last: { data: Data; snapshot: Buffer } | undefined;
  private loading: Promise<Buffer> | undefined;
  private loadedAtMs = 0;
  private restUntilMs = 0;
  private isStale = false;

  constructor(private readonly source: ChannelSource<Data>) {}

  get isUnused(): boolean {
    return this.viewers.size === 0 && this.joining === 0;
  }

  async join(viewer: Receiver): Promise<void> {
    this.joining++;
    try {
      viewer.send(this.last?.snapshot ?? (await this.reload()));
      this.viewers.add(viewer);
    } finally {
      this.joining--;
    }
  }

  leave(viewer: Receiver): void {
    this.viewers.delete(viewer);
  }

  async tick(metersChanged: boolean): Promise<void> {
    this.isStale ||= metersChanged;
    const dueAtMs = this.loadedAtMs + (this.isStale ? this.source.busyMs : this.source.quietMs);
    if (!this.loading && performance.now() >= Math.max(dueAtMs, this.restUntilMs)) await this.reload();
  }

  private reload(): Promise<Buffer> {
    return (this.loading ??= this.load().finally(() => (this.loading = undefined)));
  }

  private async load(): Promise<Buffer> {
    this.isStale = false;
    this.loadedAtMs = performance.now();
    const data = await this.source.load();
    const tookMs = performance.now() - this.loadedAtMs;
    this.restUntilMs = performance.now() + Math.min(REST_FACTOR * tookMs, MAX_REST_MS);
    const snapshot = this.source.snapshot(data);
    const before = this.last;
    this.last = { data, snapshot };
    if (before && !before.snapshot.equals(snapshot)) {
      const update = this.source.difference?.(before.data, data) ?? snapshot;
      for (const viewer of this.viewers) viewer.send(update);
    }
    return snapshot;
  }
}
