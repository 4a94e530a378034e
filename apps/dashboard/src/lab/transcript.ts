/** What is shown of a meter's console and of its line. */
import type { TraceEntry } from '../api/types';

export interface TappedMessage {
  at: string;
  /** As the meter sees it. */
  direction: 'in' | 'out';
  text: string;
}

const MOST_CHARACTERS = 50_000;

/** Every line end becomes one newline, other control characters go, and only the newest part is kept. */
export function appended(transcript: string, output: string): string {
  return (transcript + output.replace(/\r\n?/g, '\n').replace(/[^\P{Cc}\n\t]/gu, '')).slice(-MOST_CHARACTERS);
}

/** Typed or pasted lines, each ended as the Enter key of a terminal ends it. */
export function keystrokes(text: string): string {
  return `${text.replace(/[\r\n]+$/, '').replace(/\r?\n/g, '\r')}\r`;
}

/** Timed from the first message. */
export function traceOf(messages: readonly TappedMessage[]): TraceEntry[] {
  const firstMs = Date.parse(messages[0]?.at ?? '');
  return messages.map(({ at, direction, text }) => ({
    afterMs: Date.parse(at) - firstMs,
    direction: direction === 'in' ? 'sent' : 'received',
    text,
  }));
}
