/** A TCP server on loopback that plays a meter or a gateway from literal bytes. It closes when the test ends. */
import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';

export * from '../../../../flag/src/reader-side/testing/messages.js';

export interface Peer {
  readonly port: number;
  readonly sockets: Socket[];
  /** All that has come, on any connection. */
  heard: string;
}

/** `reply` is called with each chunk, and what it gives is sent. */
export async function startPeer(reply: (text: string, socket: Socket) => string | undefined): Promise<Peer> {
  const server = createServer({ noDelay: true }, (socket) => {
    peer.sockets.push(socket);
    socket.on('error', () => socket.destroy());
    socket.setEncoding('latin1').on('data', (text: string) => {
      peer.heard += text;
      const answer = reply(text, socket);
      if (answer) socket.write(answer, 'latin1');
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const peer: Peer = { port: (server.address() as AddressInfo).port, sockets: [], heard: '' };
  onTestFinished(() => {
    server.close();
    for (const socket of peer.sockets) socket.destroy();
  });
  return peer;
}
