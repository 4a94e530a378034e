/** Keeps the latest bytes of a link as they are, so that only a trace that someone wants is ever rendered. */
import { type TraceEvent, Tracer, type TraceSink } from './trace.js';

type Entry =
  | { readonly direction: 'sent' | 'received'; readonly content: Buffer; readonly wallMs: number }
  | { readonly direction: 'note'; readonly content: string; readonly wallMs: number };

const MAX_ENTRIES = 200;
const MAX_BYTES = 16 * 1024;

export class TraceLog implements TraceSink {
  private entries: Entry[] = [];
  private bytes = 0;
  private cut = false;

  sent(content: Buffer): void {
    this.add({ direction: 'sent', content, wallMs: Date.now() });
  }

  received(bytes: Buffer): void {
    const tooLong = bytes.length > MAX_BYTES;
    if (tooLong) this.clear();
    this.cut ||= tooLong;
    this.add({
      direction: 'received',
      content: tooLong ? bytes.subarray(-MAX_BYTES) : bytes,
      wallMs: Date.now(),
    });
  }

  note(content: string): void {
    this.add({ direction: 'note', content, wallMs: Date.now() });
  }

  clear(): void {
    this.entries = [];
    this.bytes = 0;
    this.cut = false;
  }

  /** Renders what is kept, and forgets it. */
  take(): TraceEvent[] {
    const events: TraceEvent[] = [];
    const tracer = new Tracer((event) => events.push(event));
    for (const { direction, content, wallMs } of this.entries) {
      if (direction === 'note') tracer.note(content, wallMs);
      else tracer[direction](content, wallMs);
    }
    tracer.flush();
    const first = events[0];
    if (this.cut && first) {
      // A line that lost its beginning may be the rest of an echoed password, which nothing would mask.
      const note = { direction: 'note', text: 'earlier bytes are left out', wallMs: first.wallMs } as const;
      events.splice(0, first.direction === 'received' ? 1 : 0, note);
    }
    this.clear();
    return events;
  }

  private add(entry: Entry): void {
    this.entries.push(entry);
    this.bytes += entry.content.length;
    while (this.entries.length > MAX_ENTRIES || this.bytes > MAX_BYTES) {
      this.bytes -= this.entries.shift()?.content.length ?? this.bytes;
      this.cut = true;
    }
  }
}
