/** Runs the built flagfleet command as a user would. */
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

/** Found by the package's name, because the benchmarks run this file from `dist`. */
export const ROOT = dirname(createRequire(import.meta.url).resolve('flagfleet/package.json'));
export const BIN = join(ROOT, 'apps/cli/bin/flagfleet.mjs');

export interface CliOptions {
  env?: Record<string, string | undefined>;
  cwd?: string;
  input?: string;
  /** Another installation's command, in place of this checkout's. */
  bin?: string;
  /** A program and its arguments, which runs the command that follows them. */
  through?: readonly string[];
}

export interface CliResult {
  code: number | null;
  stdout: string;
  stderr: string;
}

/** A flagfleet process and all that it has printed. */
export class CliProcess {
  readonly child: ChildProcess;
  readonly exited: Promise<CliResult>;
  stdout = '';
  stderr = '';

  constructor(args: string[], options: CliOptions = {}) {
    // A developer's own settings must never lead a test to their database, simulator or key file.
    const own = {
      DATABASE_URL: undefined,
      REDIS_URL: undefined,
      SIMULATOR_URL: undefined,
      FLAGFLEET_TOKEN: undefined,
      FLAGFLEET_VIEW_TOKEN: undefined,
      FLAGFLEET_KEY: 'a key for tests only',
      FLAGFLEET_LOG: undefined,
    };
    const env = { ...process.env, ...own, ...options.env };
    const [program, ...rest] = [...(options.through ?? []), process.execPath, options.bin ?? BIN];
    this.child = spawn(program, [...rest, ...args], { cwd: options.cwd, env });
    this.child.stdout?.setEncoding('utf8').on('data', (text: string) => (this.stdout += text));
    this.child.stderr?.setEncoding('utf8').on('data', (text: string) => (this.stderr += text));
    this.child.stdin?.end(options.input);
    this.exited = once(this.child, 'close').then(() => ({
      code: this.child.exitCode,
      stdout: this.stdout,
      stderr: this.stderr,
    }));
  }

  get running(): boolean {
    return this.child.exitCode === null && this.child.signalCode === null;
  }

  stop(signal: NodeJS.Signals = 'SIGINT'): Promise<CliResult> {
    if (this.running) this.child.kill(signal);
    return this.exited;
  }
}

export function runCli(args: string[], options?: CliOptions): Promise<CliResult> {
  return new CliProcess(args, options).exited;
}
