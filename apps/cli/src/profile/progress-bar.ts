/** A bar for work that turns out to take a while. A terminal gets one moving line; a log gets a line per quarter. */

const WIDTH = 30;
const QUIET_MS = 500;

export class ProgressBar {
  private readonly startMs = performance.now();
  private shown = -1;

  constructor(
    private readonly out: { isTTY?: boolean; write(text: string): unknown },
    private readonly title: string,
  ) {}

  show(share: number): void {
    const grain = this.out.isTTY ? 1 : 25;
    const percent = Math.floor((share * 100) / grain) * grain;
    if (percent === this.shown || performance.now() - this.startMs < QUIET_MS) return;
    this.shown = percent;
    const bar = '#'.repeat(Math.round((WIDTH * percent) / 100)).padEnd(WIDTH, '.');
    const line = `${this.title} [${bar}] ${percent} %`;
    this.out.write(this.out.isTTY ? `\r${line}` : `${line}\n`);
  }

  clear(): void {
    if (this.out.isTTY && this.shown >= 0) this.out.write('\r\x1b[K');
  }
}
