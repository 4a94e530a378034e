/** Background work that goes on through failures until it is stopped. */
import { addAbortListener } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '@app/core';
import type { Logger } from '@app/server';

export interface Repeating {
  /** Waits for the step that is running. */
  stop(): Promise<void>;
}

const PAUSE_AFTER_FAILURE_MS = 500;

/** Runs the step now and again after the pause that it returns. */
export function repeat(
  step: (stopped: AbortSignal) => Promise<number>,
  onError: (error: unknown) => void,
): Repeating {
  const controller = new AbortController();
  const { signal } = controller;
  const running = (async () => {
    while (!signal.aborted) {
      const pauseMs = await step(signal).catch((error: unknown) => {
        if (!signal.aborted) onError(error);
        return PAUSE_AFTER_FAILURE_MS;
      });
      await sleep(pauseMs, undefined, { signal }).catch(() => undefined);
    }
  })();
  return {
    stop() {
      controller.abort();
      return running;
    },
  };
}

/** Fails as soon as the signal says stop, and leaves the work to end by itself. */
export function unlessStopped<T>(work: Promise<T>, stopped: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const listener = addAbortListener(stopped, () => reject(new Error('stopped')));
    void work.then(resolve, reject).finally(() => listener[Symbol.dispose]());
  });
}

const QUIET_MS = 30_000;

/** Logs a trouble that may recur many times a second, but not more than twice a minute. */
export function complainer(logger: Logger, message: string): (error: unknown) => void {
  let quietUntilMs = 0;
  return (error) => {
    if (Date.now() < quietUntilMs) return;
    quietUntilMs = Date.now() + QUIET_MS;
    logger.warn({ cause: messageOf(error) }, message);
  };
}
