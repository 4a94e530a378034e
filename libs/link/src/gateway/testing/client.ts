/** A gateway on a free port and plain TCP clients for it, all closed when the test ends. */
import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { codeOf } from '@app/core';
import { expect, onTestFinished } from 'vitest';
import { startGateway } from '../start-gateway.js';
import { FakeFleet, type SettingsInput, settingsSchema } from './fake-fleet.js';

export async function serve(fleet = new FakeFleet(), settings: SettingsInput = {}) {
  const warnings: string[] = [];
  const gateway = await startGateway({
    listen: { host: '127.0.0.1', port: 0 },
    settings: settingsSchema.parse(settings),
    meters: fleet,
    warn: (message) => warnings.push(message),
  });
  onTestFinished(() => gateway.close());
  return { gateway, fleet, warnings, dial: () => new Client(gateway.port) };
}

export class Client {
  readonly socket: Socket;
  /** `end` after an orderly close, or else the error's code. */
  readonly closed: Promise<string | undefined>;
  /** What has come and not yet been taken. */
  unread = '';

  constructor(port: number) {
    this.socket = connect({ host: '127.0.0.1', port, noDelay: true });
    this.socket.on('data', (chunk: Buffer) => (this.unread += chunk.toString('latin1')));
    this.socket.on('error', () => undefined);
    this.closed = once(this.socket, 'close').then(() => 'end', codeOf);
    onTestFinished(() => void this.socket.destroy());
  }

  send(text: string): this {
    this.socket.write(text, 'latin1');
    return this;
  }

  async take(length: number): Promise<string> {
    while (this.unread.length < length) await once(this.socket, 'data');
    const text = this.unread.slice(0, length);
    this.unread = this.unread.slice(length);
    return text;
  }

  /** Sends, and fails unless exactly this reply comes next. */
  async exchange(text: string, reply: string): Promise<void> {
    expect(await this.send(text).take(reply.length)).toBe(reply);
  }
}
