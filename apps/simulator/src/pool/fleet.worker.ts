/** A worker thread: serves its gateways, and answers the main thread. */
import { type MessagePort, parentPort, receiveMessageOnPort, workerData } from 'node:worker_threads';
import { InputError } from '@app/core';
import { type Gateway, startGateway } from '@app/link';
import { MetersOnGateway } from '../shard/gateway-meters.js';
import { QUERIES } from '../shard/queries.js';
import { Shard } from '../shard/shard.js';
import { appendToJournal } from '../state/journal.js';
import type { FromWorker, Request, ToWorker, Update, WorkerSetup } from './protocol.js';

const { image, host, ports, journalPath, updates, gate } = workerData as WorkerSetup;
const parent = parentPort as MessagePort;
const send = (message: FromWorker) => parent.postMessage(message);
const warn = (message: string) => send({ type: 'warning', message });
const gateways = new Map<number, Gateway>();

const shard = new Shard(
  image,
  (gateway) => ports.has(gateway),
  (notes) => {
    if (journalPath !== undefined) appendToJournal(journalPath, notes);
    send({ type: 'notes', notes });
  },
);

parent.on('message', (message: ToWorker) => {
  if (message.type === 'hold') hold(message.id);
  else void answer(message.id, message);
});

function hold(id: number): void {
  Atomics.store(gate, 0, 0);
  send({ type: 'result', id, value: shard.clock.now() });
  Atomics.wait(gate, 0, 0);
  shard.update(receiveMessageOnPort(updates)?.message as Update);
}

async function answer(id: number, request: Request): Promise<void> {
  try {
    send({ type: 'result', id, value: await perform(request) });
  } catch (error) {
    const inputCode = error instanceof InputError ? String(error.code) : undefined;
    send({ type: 'failure', id, error: error as Error, inputCode });
  }
}

function perform(request: Request): unknown {
  if (request.type === 'query')
    return (QUERIES[request.name] as (shard: Shard, ...args: unknown[]) => unknown)(shard, ...request.args);
  return request.type === 'listen'
    ? listen()
    : Promise.all([...gateways.values()].map((each) => each.close()));
}

/** Gives the port that each gateway got. */
async function listen(): Promise<Map<number, number>> {
  const settings = image.basis.gateways;
  for (const [number, port] of ports) {
    const device = settings.devices[number];
    const meters = new MetersOnGateway(shard, number);
    gateways.set(
      number,
      await startGateway({ listen: device ? { device } : { host, port }, settings, meters, warn }),
    );
  }
  return new Map([...gateways].map(([number, gateway]) => [number, gateway.port]));
}
