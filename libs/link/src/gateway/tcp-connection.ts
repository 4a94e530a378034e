/** Carries one line over one TCP connection, raw or as RFC 2217. */
import type { Socket } from 'node:net';
import { ComPort } from './com-port.js';
import { Line, type LineContext } from './line.js';
import type { Port } from './types.js';

/** How long a reader has to take the last bytes and close its own end. */
const LINGER_MS = 10_000;

export class TcpConnection implements Port {
  private readonly line: Line;
  private readonly comPort: ComPort | undefined;

  constructor(
    private readonly socket: Socket,
    context: LineContext,
  ) {
    const line = new Line(context, this);
    this.line = line;
    if (context.settings.protocol === 'rfc2217') {
      const comPort = new ComPort(context.settings);
      this.comPort = comPort;
      socket.write(comPort.greeting());
      socket.on('data', (chunk: Buffer) => {
        const { data, reply } = comPort.decode(chunk);
        if (reply.length > 0 && socket.writable) socket.write(reply);
        line.receive(data);
      });
    } else {
      socket.on('data', (chunk: Buffer) => line.receive(chunk));
    }
    socket.on('drain', () => line.proceed());
    socket.on('end', () => line.endInput());
    socket.on('close', () => line.close());
  }

  get congested(): boolean {
    return this.socket.writableNeedDrain;
  }

  write(bytes: Buffer, baud: number): void {
    this.socket.write(this.comPort ? this.comPort.encode(bytes, baud) : bytes);
  }

  hold(held: boolean): void {
    if (held) this.socket.pause();
    else this.socket.resume();
  }

  hangUp(how: 'close' | 'reset'): void {
    const { socket } = this;
    this.line.close();
    if (how === 'reset') {
      socket.resetAndDestroy();
      return;
    }
    // Closing with input unread would be a reset, and could cost the reader the last bytes.
    socket.resume().end();
    const linger = setTimeout(() => socket.destroy(), LINGER_MS);
    socket.once('close', () => clearTimeout(linger));
  }

  destroy(): void {
    this.line.close();
    this.socket.destroy();
  }
}
