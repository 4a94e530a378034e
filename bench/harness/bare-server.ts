/** The least that a meter can do: a process that answers each message with canned bytes. */
import { fork } from 'node:child_process';
import { once } from 'node:events';
import type { Turn } from './bare-client.js';

/** A message of so many bytes draws this answer. */
export type Script = { bytes: number; answer: string }[];

export interface BareServer {
  readonly port: number;
  readonly pid: number | undefined;
  stop(): Promise<void>;
}

/** Every connection goes through the turns, again and again. Only the length of each message matters. */
export async function startBareServer(
  turns: readonly Turn[],
  answers: readonly string[],
): Promise<BareServer> {
  const child = fork(new URL('./bare-server-process.js', import.meta.url));
  child.send(
    turns.map(({ send }, place) => ({ bytes: send.length, answer: answers[place] ?? '' })) satisfies Script,
  );
  const [port] = (await once(child, 'message')) as [number];
  return {
    port,
    pid: child.pid,
    async stop() {
      child.disconnect();
      await once(child, 'exit');
    },
  };
}
