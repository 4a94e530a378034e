/**
 * The WebSocket at /ws. A browser with a token offers the subprotocols `flagfleet` and `bearer.` followed by the
 * token in base64url. Each subscription gets a snapshot at once, and then updates, at most four a second.
 */
import type { Fleet, FleetMap } from './fleet.js';
import type { Meter, MeterDetail } from './meters.js';
import type { Alarm, ReadProgress } from './readings.js';

export type Subscription =
  | { topic: 'fleet' | 'map' | 'alarms' | `meter:${string}` | `read:${string}` }
  /** The rows that a table shows, up to 200. Subscribing again replaces the list. */
  | { topic: 'meters'; ids: string[] };

/** A connection may hold 32 subscriptions. */
export type ClientMessage =
  | { event: 'subscribe'; data: Subscription }
  | { event: 'unsubscribe'; data: { topic: Subscription['topic'] } };

export type ServerMessage =
  | { event: 'fleet'; data: Fleet }
  /** A whole map, or pairs of a cell and its new digit: `[cell, digit, cell, digit, ...]`. */
  | { event: 'map'; data: FleetMap | { changes: number[] } }
  /** All the rows at first, then those that changed. */
  | { event: 'meters'; data: { items: Meter[] } }
  /** The newest 50 open alarms. */
  | { event: 'alarms'; data: { items: Alarm[] } }
  | { event: `meter:${string}`; data: MeterDetail }
  | { event: `read:${string}`; data: ReadProgress }
  /** Every five seconds. Longer silence means that the connection, or the database behind it, is gone. */
  | { event: 'heartbeat'; data: { at: string } }
  | { event: 'error'; data: { topic: string | null; code: string; detail: string } };
