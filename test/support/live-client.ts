/** A client of the head-end's WebSocket that keeps all that it receives. */
import { once } from 'node:events';
import { WebSocket } from 'ws';
import type { ServerMessage } from '@app/headend';
import { waitFor } from './servers.js';

type DataOf<Event, Message = ServerMessage> = Message extends { event: infer Name; data: infer Data }
  ? Event extends Name
    ? Data
    : never
  : never;

export class LiveClient {
  private readonly messages: ServerMessage[] = [];

  private constructor(readonly socket: WebSocket) {
    socket.on('message', (text: Buffer) => this.messages.push(JSON.parse(text.toString()) as ServerMessage));
  }

  static async connect(serverUrl: string, token?: string): Promise<LiveClient> {
    const client = new LiveClient(new WebSocket(`${serverUrl}/ws`, token));
    await once(client.socket, 'open');
    return client;
  }

  send(event: 'subscribe' | 'unsubscribe', data: unknown): void {
    this.socket.send(JSON.stringify({ event, data }));
  }

  all<Event extends ServerMessage['event']>(event: Event): DataOf<Event>[] {
    return this.messages
      .filter((message) => message.event === event)
      .map(({ data }) => data as DataOf<Event>);
  }

  /** The first such message, whether it has come already or is still to come. */
  received<Event extends ServerMessage['event']>(
    event: Event,
    matches: (data: DataOf<Event>) => boolean = () => true,
  ) {
    return waitFor(`a message of ${event}`, () => this.all(event).find(matches));
  }
}
