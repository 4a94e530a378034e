/** One WebSocket client. Nothing is queued for it beyond a fixed size, so a slow one costs nobody else. */
import type { WebSocket } from 'ws';
import type { ServerMessage } from '../api-types/index.js';

const MAX_UNSENT_BYTES = 4 * 1024 * 1024;
const MAX_UNANSWERED_PINGS = 3;

export class Viewer {
  private unansweredPings = 0;

  constructor(
    private readonly socket: WebSocket,
    private readonly onDropped: () => void,
  ) {
    socket.on('pong', () => (this.unansweredPings = 0));
  }

  get isOpen(): boolean {
    return this.socket.readyState === this.socket.OPEN;
  }

  /** Takes what `encode` made, so that a message for many is encoded once. */
  send(message: Buffer): void {
    if (!this.isOpen) return;
    if (this.socket.bufferedAmount > MAX_UNSENT_BYTES) this.drop();
    else this.socket.send(message, { binary: false });
  }

  /** Small messages would take hours to fill the system's buffers. A client that has stopped reading shows here first. */
  ping(): void {
    if (!this.isOpen) return;
    if (this.unansweredPings++ < MAX_UNANSWERED_PINGS) this.socket.ping();
    else this.drop();
  }

  private drop(): void {
    this.socket.terminate();
    this.onDropped();
  }
}

export function encode(message: ServerMessage): Buffer {
  return Buffer.from(JSON.stringify(message));
}
