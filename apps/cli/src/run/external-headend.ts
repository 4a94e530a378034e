/** Someone else's head-end, known only by what the meters see of it. */
import { setTimeout as sleep } from 'node:timers/promises';
import { Auditor, type StoredRow } from '@app/audit';
import { MINUTE_MS, FlagfleetError, counted, formatDuration } from '@app/core';
import { truthOf } from '../audit/simulator-truth.js';
import type { SimulatorClient } from '../simulator-client.js';
import type { HeadendUnderTest, SimulatorStats } from './headend.js';

const POLL_MS = 100;
/** Looking at what was read costs the simulator time, which it should mostly spend on sessions. */
const REST_PER_LOOK = 4;

/** @param waitMs how long the clock waits for the head-end's first session */
export function externalHeadend(
  simulator: SimulatorClient,
  waitMs: number,
  signal: AbortSignal,
): HeadendUnderTest {
  return {
    kind: 'external',
    catchUpTimeoutMs: MINUTE_MS,
    async arrive() {
      if (waitMs > 0) await firstSession(simulator, waitMs, signal);
    },
    async play(clock) {
      await simulator.json('PATCH', '/clock', clock);
    },
    stats: ({ sessions: { complete, broken }, sessionMs }) =>
      Promise.resolve({
        attempts: complete + broken,
        succeeded: complete,
        errors: Object.fromEntries(broken > 0 ? [['broken', broken]] : []),
        latencyMs: sessionMs,
        backlog: null,
        lagMs: null,
        cycles: null,
      }),
    catchUp() {
      let missing = Infinity;
      let nextLookMs = 0;
      return Promise.resolve(async () => {
        const beganMs = performance.now();
        if (beganMs >= nextLookMs) {
          missing = (await auditReads(simulator, signal)).auditor.result().missing;
          nextLookMs = performance.now() + (performance.now() - beganMs) * REST_PER_LOOK;
        }
        return missing === 0 ? undefined : `${counted(missing, 'row')} still unread`;
      });
    },
    audit: () => auditReads(simulator, signal),
    close: () => Promise.resolve(),
  };
}

async function firstSession(simulator: SimulatorClient, waitMs: number, signal: AbortSignal): Promise<void> {
  const deadlineMs = performance.now() + waitMs;
  while ((await simulator.json<SimulatorStats>('GET', '/stats')).metersAsked === 0) {
    if (performance.now() > deadlineMs)
      throw new FlagfleetError(
        'no-headend',
        `no head-end asked for any meter within ${formatDuration(waitMs)}; give it the inventory, or more time with --wait`,
      );
    await sleep(POLL_MS, undefined, { signal });
  }
}

/** Takes each row that a meter has sent for stored. */
async function auditReads(simulator: SimulatorClient, signal: AbortSignal) {
  const auditor = new Auditor();
  let doubtful = 0;
  for await (const meters of truthOf(simulator, {}, true)) {
    signal.throwIfAborted();
    for (const { address, rows } of meters) {
      const sent = rows.filter((row) => row.read !== 'no');
      doubtful += sent.filter((row) => row.read === 'doubtful').length;
      const stored = sent.map(({ obis, endMs, lengthMs, value }): StoredRow => {
        return { obis, atMs: endMs, stamp: 'end', orLaterMs: 0, lengthMs, value, estimated: false, line: 0 };
      });
      auditor.add(address, rows, stored);
    }
  }
  return { auditor, doubtful };
}
