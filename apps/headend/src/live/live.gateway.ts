/** The WebSocket at /ws: who is connected, what each has asked for, and the beat at which they are served. */
import type { OnModuleDestroy } from '@nestjs/common';
import {
  ConnectedSocket,
  MessageBody,
  type OnGatewayConnection,
  type OnGatewayDisconnect,
  SubscribeMessage,
  WebSocketGateway,
} from '@nestjs/websockets';
import { Counter, Gauge } from 'prom-client';
import type { WebSocket } from 'ws';
import { z } from 'zod';
import { FlagfleetError, InputError, SECOND_MS, isoTime } from '@app/core';
import { complainer } from '../collection/repeat.js';
import { databaseProblem } from '../shared/database-problem.js';
import { Db, sql } from '../shared/db.js';
import { nameSchema } from '../shared/fields.js';
import { Settings } from '../shared/settings.js';
import { MeterTopics } from './meter-topics.js';
import { SharedTopics } from './shared-topics.js';
import { Viewer, encode } from './viewer.js';

const TICK_MS = 250;
const HEARTBEAT_MS = 5 * SECOND_MS;
const MAX_VIEWERS = 1000;
const MAX_SUBSCRIPTIONS = 32;
const MAX_ROWS = 200;
const MAX_WAITING_REQUESTS = 1000;
/** Close codes of RFC 6455. */
const POLICY_VIOLATION = 1008;
const TRY_AGAIN_LATER = 1013;

const eventSchema = z.object({ event: z.enum(['subscribe', 'unsubscribe']) });
const requestSchema = z.object({
  topic: z.string().max(100),
  ids: z.array(nameSchema).max(MAX_ROWS).default([]),
});
type Request = z.output<typeof requestSchema>;

interface Client {
  readonly viewer: Viewer;
  readonly topics: Set<string>;
  /** A client's requests are served one at a time, in order. */
  queue: Promise<void>;
  waiting: number;
}

@WebSocketGateway({ path: '/ws' })
export class LiveGateway implements OnGatewayConnection, OnGatewayDisconnect, OnModuleDestroy {
  private readonly clients = new Map<WebSocket, Client>();
  private readonly timers = [
    setInterval(() => this.tick(), TICK_MS).unref(),
    setInterval(() => this.beat(), HEARTBEAT_MS).unref(),
  ];
  private readonly complain: (error: unknown) => void;
  private isStopped = false;
  private readonly viewers: Gauge;
  private readonly dropped: Counter;

  constructor(
    private readonly shared: SharedTopics,
    private readonly meters: MeterTopics,
    private readonly db: Db,
    { logger, metrics }: Settings,
  ) {
    const complain = complainer(logger, 'live updates cannot be made; still trying');
    // An update that is under way at shutdown finds the database closed.
    this.complain = (error) => {
      if (!this.isStopped) complain(error);
    };
    const registers = [metrics];
    this.viewers = new Gauge({
      name: 'flagfleet_live_viewers',
      help: 'Open WebSocket connections',
      registers,
    });
    this.dropped = new Counter({
      name: 'flagfleet_live_dropped_total',
      help: 'Viewers dropped for not reading',
      registers,
    });
  }

  handleConnection(socket: WebSocket): void {
    if (this.clients.size >= MAX_VIEWERS) {
      socket.close(TRY_AGAIN_LATER, `at most ${MAX_VIEWERS} connections`);
      return;
    }
    const viewer = new Viewer(socket, () => this.dropped.inc());
    this.clients.set(socket, { viewer, topics: new Set(), queue: Promise.resolve(), waiting: 0 });
    this.viewers.set(this.clients.size);
    // Nest passes over a message for which it has no handler, and its sender would wait for ever.
    socket.on('message', (text: Buffer) => {
      if (!isKnownEvent(text)) this.enqueue(socket, undefined, () => undefined);
    });
  }

  handleDisconnect(socket: WebSocket): void {
    const client = this.clients.get(socket);
    this.clients.delete(socket);
    this.viewers.set(this.clients.size);
    void client?.queue.then(() => {
      for (const topic of client.topics) this.leave(client, topic);
    });
  }

  @SubscribeMessage('subscribe')
  subscribe(@ConnectedSocket() socket: WebSocket, @MessageBody() data: unknown): void {
    this.enqueue(socket, data, (client, request) => this.join(client, request));
  }

  @SubscribeMessage('unsubscribe')
  unsubscribe(@ConnectedSocket() socket: WebSocket, @MessageBody() data: unknown): void {
    this.enqueue(socket, data, (client, { topic }) => this.leave(client, topic));
  }

  onModuleDestroy(): void {
    this.isStopped = true;
    this.timers.forEach(clearInterval);
  }

  private enqueue(
    socket: WebSocket,
    data: unknown,
    serve: (client: Client, request: Request) => Promise<void> | void,
  ): void {
    const client = this.clients.get(socket);
    if (!client) return;
    if (++client.waiting > MAX_WAITING_REQUESTS) {
      socket.close(POLICY_VIOLATION, 'too many requests at once');
      return;
    }
    const request = requestSchema.safeParse(data).data;
    client.queue = client.queue
      .then(() => {
        if (!request)
          throw new InputError(
            'invalid-request',
            `expected JSON such as {"event":"subscribe","data":{"topic":"fleet"}}, with at most ${MAX_ROWS} ids`,
          );
        return client.viewer.isOpen ? serve(client, request) : undefined;
      })
      .catch((error: unknown) => this.refuse(client.viewer, request?.topic ?? null, error))
      .finally(() => client.waiting--);
  }

  private async join(client: Client, { topic, ids }: Request): Promise<void> {
    const { viewer, topics } = client;
    if (topics.size >= MAX_SUBSCRIPTIONS && !topics.has(topic))
      throw new InputError(
        'too-many-subscriptions',
        `a connection may hold ${MAX_SUBSCRIPTIONS} subscriptions; unsubscribe from one first`,
      );
    topics.add(topic);
    try {
      if (topic === 'meters') await this.meters.joinRows(viewer, ids);
      else if (topic.startsWith('meter:')) await this.meters.joinOne(viewer, topic.slice('meter:'.length));
      else await this.shared.join(viewer, topic);
    } catch (error) {
      this.leave(client, topic);
      throw error;
    }
  }

  private leave({ viewer, topics }: Client, topic: string): void {
    topics.delete(topic);
    this.shared.leave(viewer, topic);
    this.meters.leave(viewer, topic);
  }

  private refuse(viewer: Viewer, topic: string | null, error: unknown): void {
    const known = error instanceof FlagfleetError ? error : databaseProblem(error);
    if (!known) this.complain(error);
    const detail = known?.message ?? "this is a fault in Flagfleet; the server's log has the details";
    viewer.send(
      encode({ event: 'error', data: { topic, code: String(known?.code ?? 'internal-error'), detail } }),
    );
  }

  private tick(): void {
    this.shared.tick().catch(this.complain);
    this.meters.tick().catch(this.complain);
  }

  /** The heartbeat stops while the database is away, so that a dashboard knows that its data is stale. */
  private beat(): void {
    if (this.clients.size === 0) return;
    for (const { viewer } of this.clients.values()) viewer.ping();
    this.db.rows(sql`SELECT`).then(() => {
      const heartbeat = encode({ event: 'heartbeat', data: { at: isoTime(Date.now()) } });
      for (const { viewer, topics } of this.clients.values()) if (topics.size > 0) viewer.send(heartbeat);
    }, this.complain);
  }
}

function isKnownEvent(text: Buffer): boolean {
  try {
    return eventSchema.safeParse(JSON.parse(text.toString())).success;
  } catch {
    return false;
  }
}
