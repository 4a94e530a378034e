/** The process behind bare-server.ts. */
import { type AddressInfo, createServer } from 'node:net';
import type { Script } from './bare-server.js';

process.once('disconnect', () => process.exit());
process.once('message', (script: Script) => {
  const steps = script.map(({ bytes, answer }) => ({ bytes, answer: Buffer.from(answer, 'latin1') }));
  const server = createServer({ noDelay: true }, (socket) => {
    let [place, pending] = [0, 0];
    socket.on('error', () => socket.destroy());
    socket.on('data', (chunk) => {
      pending += chunk.length;
      for (let step = steps[place]; step && pending >= step.bytes; step = steps[place]) {
        pending -= step.bytes;
        place = (place + 1) % steps.length;
        if (step.answer.length > 0) socket.write(step.answer);
      }
    });
  });
  server.listen({ port: 0, host: '127.0.0.1', backlog: 4096 }, () =>
    process.send?.((server.address() as AddressInfo).port),
  );
});
