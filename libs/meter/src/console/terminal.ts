/** The wired serial port: gathers input into command lines or hex records, whichever the firmware expects. */
import { Refusal } from '../firmware/device.js';
import { portStateOf } from '../flag/application.js';
import type { MeterCore } from '../meter-core.js';
import { type CliMemory, FRESH_CLI, runLine } from './command-line.js';
import { HexLoader } from './hex-loader.js';

const MAX_LINE_LENGTH = 60;
/** NUL, XON, XOFF, Ctrl-Z and the byte order mark, which terminals and editors add by themselves. */
const IGNORED = '\x00\x11\x13\x1a\ufeff';
const RUBOUT = '\b\x7f';

/** It does not echo. A part-typed line and the EEPROM buffer are not among the meter's saved changes. */
export class Terminal {
  private line = '';
  private overflowed = false;
  private inComment = false;
  private lastLine = '';
  /** Line-end characters that belong to what has just been answered. */
  private spent = '';
  private memory: CliMemory = FRESH_CLI;
  private readonly loader: HexLoader;

  constructor(private readonly meter: MeterCore) {
    this.loader = new HexLoader(meter);
  }

  receive(input: string, nowMs: number): string {
    let mode = this.modeAt(nowMs);
    let output = mode === 'hex' ? this.loader.timeOut(nowMs) : '';
    for (const char of input) {
      if (mode === 'off') break;
      if (IGNORED.includes(char) || this.isSpent(char)) continue;
      const reply = mode === 'hex' ? this.loader.take(char, nowMs) : this.take(char, nowMs);
      if (reply === undefined) continue;
      const before = mode;
      mode = this.modeAt(nowMs);
      output += reply;
      if (before !== 'cli') continue;
      // A line after which no prompt can come is still answered, so that silence always means a deaf port.
      if (mode !== 'cli') output += '\r\n';
      else output += this.meter.deviceNow(nowMs).powered ? '>' : 'B>';
    }
    return output;
  }

  private modeAt(nowMs: number): 'cli' | 'hex' | 'off' {
    const device = this.meter.deviceNow(nowMs);
    if (portStateOf(device) === 'off') return 'off';
    return device.type.settings.model === 'DE' || device.chip.ram.hexRecords ? 'hex' : 'cli';
  }

  /** CR, LF and CR LF each end one line. */
  private isSpent(char: string): boolean {
    const spent = this.spent.includes(char);
    this.spent = char === '\r' ? '\n' : '';
    return spent;
  }

  /** Gives the reply once a line is complete. */
  private take(char: string, nowMs: number): string | undefined {
    if (char === '\r' || char === '\n') return this.endLine(nowMs);
    if (this.inComment) return undefined;
    if (char === ',' && this.line === '') {
      this.spent = '\r\n';
      return this.run(this.lastLine, nowMs);
    }
    if (char === '/') this.inComment = true;
    else if (RUBOUT.includes(char)) this.line = this.line.slice(0, -1);
    else if (this.line.length < MAX_LINE_LENGTH) this.line = (this.line + char).trimStart();
    else this.overflowed ||= char.trim() !== '';
    return undefined;
  }

  private endLine(nowMs: number): string {
    const { overflowed } = this;
    const line = this.line.trimEnd();
    this.line = '';
    this.overflowed = this.inComment = false;
    if (overflowed) return `Error: a line holds ${MAX_LINE_LENGTH} characters before its comment\r\n`;
    if (line !== '') this.lastLine = line;
    return this.run(line, nowMs);
  }

  private run(line: string, nowMs: number): string {
    try {
      const memory = { ...this.memory };
      const replies = this.meter.transact(nowMs, (transaction) => runLine(line, transaction, memory));
      this.memory = memory;
      return replies.map((reply) => `${reply}\r\n`).join('');
    } catch (error) {
      if (error instanceof Refusal) return `Error: ${error.message}\r\n`;
      throw error;
    }
  }
}
