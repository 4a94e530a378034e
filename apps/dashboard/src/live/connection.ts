/** The one WebSocket of a page: it holds the subscriptions, notices silence, and reconnects. */
import type { ClientMessage, ServerMessage, Subscription } from '../api/types';
import { createStore } from '../state/store';

export type LiveStatus = { kind: 'connecting' | 'live' } | { kind: 'stale'; sinceMs: number };
export type Socket = Pick<WebSocket, 'send' | 'close' | 'onopen' | 'onmessage' | 'onclose'>;
type Listener = (data: unknown) => void;

/** Two heartbeats and some slack. */
const SILENCE_MS = 12_000;
const FIRST_RETRY_MS = 500;
const LAST_RETRY_MS = 5000;

export class LiveConnection {
  readonly status = createStore<LiveStatus>({ kind: 'connecting' });
  private readonly topics = new Map<string, { subscription: Subscription; listeners: Set<Listener> }>();
  private socket: Socket | undefined;
  private isOpen = false;
  private timer: ReturnType<typeof setTimeout> | undefined;
  private failures = 0;
  private heardMs = Date.now();

  constructor(private readonly openSocket: () => Socket) {}

  connect(): void {
    this.disconnect();
    const socket = (this.socket = this.openSocket());
    socket.onopen = () => {
      this.isOpen = true;
      for (const { subscription } of this.topics.values())
        this.send({ event: 'subscribe', data: subscription });
    };
    socket.onmessage = ({ data }: MessageEvent<string>) => this.receive(JSON.parse(data) as ServerMessage);
    socket.onclose = () => this.lose();
    this.after(SILENCE_MS, () => this.lose());
  }

  disconnect(): void {
    clearTimeout(this.timer);
    this.isOpen = false;
    if (!this.socket) return;
    this.socket.onopen = this.socket.onmessage = this.socket.onclose = null;
    this.socket.close();
    this.socket = undefined;
  }

  /** The listener gets a snapshot, then updates, and a new snapshot after each reconnection. */
  subscribe(subscription: Subscription, listener: Listener): () => void {
    const { topic } = subscription;
    const listeners = this.topics.get(topic)?.listeners ?? new Set();
    this.topics.set(topic, { subscription, listeners: listeners.add(listener) });
    this.send({ event: 'subscribe', data: subscription });
    return () => {
      listeners.delete(listener);
      if (listeners.size > 0) return;
      this.topics.delete(topic);
      this.send({ event: 'unsubscribe', data: { topic } });
    };
  }

  private receive({ event, data }: ServerMessage): void {
    // A refused subscription says nothing about whether the data behind the others is fresh.
    if (event === 'error') return;
    this.failures = 0;
    this.heardMs = Date.now();
    this.after(SILENCE_MS, () => this.lose());
    if (this.status.get().kind !== 'live') this.status.set({ kind: 'live' });
    for (const listener of this.topics.get(event)?.listeners ?? []) listener(data);
  }

  private lose(): void {
    this.disconnect();
    if (this.status.get().kind !== 'stale') this.status.set({ kind: 'stale', sinceMs: this.heardMs });
    const waitMs = Math.min(FIRST_RETRY_MS * 2 ** this.failures++, LAST_RETRY_MS);
    // Spread out, so that the viewers of a restarted head-end do not all come back at once.
    this.after(waitMs * (0.5 + Math.random() / 2), () => this.connect());
  }

  private send(message: ClientMessage): void {
    if (this.isOpen) this.socket?.send(JSON.stringify(message));
  }

  private after(delayMs: number, act: () => void): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(act, delayMs);
  }
}
