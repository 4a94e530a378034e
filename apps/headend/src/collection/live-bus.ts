/** Tells every process of the head-end what has just happened. Messages are hints: the record is PostgreSQL. */
import { FlagfleetError, InputError, messageOf } from '@app/core';
import { createPool } from '@app/db';
import { Inject, Injectable } from '@nestjs/common';
import { Redis } from 'ioredis';
import { CONTEXT, type Context } from './options.js';
import { complainer, repeat } from './repeat.js';

/** A message names at most 500 meters, since a NOTIFY holds under 8000 bytes. */
export type LiveMessage =
  | { type: 'stored'; keys: number[]; ok: number; failed: number; periods: number }
  /** Without keys, any meter may have changed. */
  | { type: 'registry'; keys?: number[] }
  /** Only from this process's own bus: messages may have been missed. */
  | { type: 'reconnected' };

interface Transport {
  send(text: string): Promise<unknown>;
  close(): Promise<void>;
}

interface Receiver {
  message(text: string): void;
  connected(): void;
  failed(error: unknown): void;
}

@Injectable()
export class LiveBus {
  private readonly listeners = new Set<(message: LiveMessage) => void>();
  private transport: Transport | undefined;
  private readonly complain: (error: unknown) => void;

  constructor(@Inject(CONTEXT) private readonly context: Pick<Context, 'database' | 'redisUrl' | 'logger'>) {
    const server = context.redisUrl ? 'Redis' : 'PostgreSQL';
    this.complain = complainer(context.logger, `live updates are interrupted; reconnecting to ${server}`);
  }

  async start(channel: string): Promise<void> {
    const receiver: Receiver = {
      message: (text) => {
        try {
          this.deliver(JSON.parse(text) as LiveMessage);
        } catch (error) {
          this.context.logger.error({ err: error }, 'a live message could not be handled');
        }
      },
      connected: () => {
        if (this.transport) this.deliver({ type: 'reconnected' });
      },
      failed: (error) => {
        if (this.transport) this.complain(error);
      },
    };
    const { redisUrl, database } = this.context;
    this.transport = await (redisUrl
      ? overRedis(redisUrl, channel, receiver)
      : overPostgres(database, channel, receiver));
  }

  async stop(): Promise<void> {
    const { transport } = this;
    this.transport = undefined;
    await transport?.close();
  }

  publish(message: LiveMessage): void {
    this.transport?.send(JSON.stringify(message)).catch(this.complain);
  }

  /** Gives the function that ends the subscription. */
  subscribe(listener: (message: LiveMessage) => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  private deliver(message: LiveMessage): void {
    for (const listener of this.listeners) listener(message);
  }
}

async function overRedis(url: string, channel: string, receiver: Receiver): Promise<Transport> {
  if (!/^rediss?:\/\//.test(url) || !URL.canParse(url))
    throw new InputError(
      'bad-redis-url',
      'REDIS_URL must look like redis://host:6379; unset it to queue in PostgreSQL',
    );
  const sender = new Redis(url, { lazyConnect: true, enableOfflineQueue: false });
  const listener = sender.duplicate({ enableOfflineQueue: true });
  const close = () => {
    for (const client of [sender, listener]) client.disconnect();
    return Promise.resolve();
  };
  let cause: unknown;
  for (const client of [sender, listener]) client.on('error', (error) => receiver.failed((cause = error)));
  listener.on('message', (_channel, text) => receiver.message(text));
  listener.on('ready', () => receiver.connected());
  try {
    await sender.connect();
    await listener.subscribe(channel);
  } catch (error) {
    await close();
    throw new FlagfleetError(
      'redis-unavailable',
      `Cannot use Redis at ${new URL(url).host}: ${messageOf(cause ?? error)}. Check that it is running and that REDIS_URL is right.`,
    );
  }
  return { send: (text) => sender.publish(channel, text), close };
}

async function overPostgres(
  { url, pool }: Context['database'],
  channel: string,
  receiver: Receiver,
): Promise<Transport> {
  const own = createPool(url, 1);
  let hangUp: (() => void) | undefined;
  const listen = async () => {
    if (hangUp) return;
    const client = await own.connect();
    const end = () => {
      if (hangUp !== end) return;
      hangUp = undefined;
      client.release(true);
    };
    hangUp = end;
    client.on('error', end).on('notification', ({ payload }) => receiver.message(payload ?? ''));
    await client.query(`LISTEN ${client.escapeIdentifier(channel)}`).then(() => receiver.connected(), end);
  };
  await listen();
  const watching = repeat(
    () => listen().then(() => 500),
    (error) => receiver.failed(error),
  );
  return {
    send: (text) => pool.query('SELECT pg_notify($1, $2)', [channel, text]),
    async close() {
      await watching.stop();
      hangUp?.();
      await own.end();
    },
  };
}
