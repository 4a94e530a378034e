/** A run's progress on stderr: one line that is redrawn on a terminal, and a line now and then in a log. */

const LOG_GAP_MS = 5000;
const CLEAR_LINE = '\r\x1b[K';

export class Progress {
  private phase = '';
  private shownMs = 0;
  private drawn = false;

  constructor(private readonly out: NodeJS.WriteStream = process.stderr) {}

  show(phase: string, detail = ''): void {
    const line = `${phase}${detail && `: ${detail}`}`;
    if (this.out.isTTY) {
      this.out.write(CLEAR_LINE + line.slice(0, (this.out.columns || 80) - 1));
      this.drawn = true;
    } else if (phase !== this.phase || performance.now() - this.shownMs >= LOG_GAP_MS) {
      this.out.write(`${line}\n`);
      [this.phase, this.shownMs] = [phase, performance.now()];
    }
  }

  /** A line that stays. */
  say(text: string): void {
    this.clear();
    this.out.write(`${text}\n`);
  }

  clear(): void {
    if (this.drawn) this.out.write(CLEAR_LINE);
    this.drawn = false;
  }
}
