/** A scenario from a file or from a program, with the way to its load files. */
import { createReadStream } from 'node:fs';
import { basename, dirname, extname, join, resolve } from 'node:path';
import { InputError, fileCauseOf, printable } from '@app/core';
import { MAX_PROFILE_BYTES } from '@app/load';
import { LIMITS, type Scenario, ScenarioFile, resolveScenario } from '@app/scenario';
import { sha256Of } from './state/state-folder.js';

export class ScenarioSource {
  readonly scenario: Scenario;
  readonly hash: string;

  private constructor(
    input: unknown,
    private readonly folder: string,
    private readonly file?: ScenarioFile,
  ) {
    try {
      this.scenario = resolveScenario(input, Date.now());
    } catch (error) {
      throw this.located(error);
    }
    this.hash = sha256Of(this.scenario.identity);
  }

  /** Load files are found from the scenario's own folder. */
  static async read(path: string): Promise<ScenarioSource> {
    const file = new ScenarioFile(path, await readAtMost(path, LIMITS.scenarioBytes));
    return new ScenarioSource(file.input, dirname(path), file);
  }

  /** Load files are found from the working folder. */
  static of(input: unknown): ScenarioSource {
    return new ScenarioSource(input, '.');
  }

  /** The scenario's own name, or else its file's. */
  get name(): string {
    return this.scenario.settings.name ?? this.stem;
  }

  get defaultDataDir(): string {
    return join('.flagfleet', `${this.stem.replace(/[^\w-]/g, '_').slice(0, 40)}-${this.hash.slice(0, 8)}`);
  }

  readLoadFile(name: string): Promise<Buffer> {
    return readAtMost(resolve(this.folder, name), MAX_PROFILE_BYTES);
  }

  /** Adds the file and line to a problem with a key. */
  located(error: unknown): unknown {
    return this.file && error instanceof InputError ? this.file.locate(error) : error;
  }

  private get stem(): string {
    return this.file ? basename(this.file.name, extname(this.file.name)) : 'scenario';
  }
}

/** Counts as it reads, since a pipe has no size to ask for. */
async function readAtMost(path: string, maxBytes: number): Promise<Buffer> {
  const refusal = (reason: string) => new InputError('bad-file', `cannot read ${printable(path)}: ${reason}`);
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of createReadStream(path, { highWaterMark: 2 ** 20 }) as AsyncIterable<Buffer>) {
      chunks.push(chunk);
      if ((size += chunk.length) > maxBytes) break;
    }
  } catch (error) {
    throw refusal(fileCauseOf(error));
  }
  if (size > maxBytes) throw refusal(`it is larger than the limit of ${maxBytes / 2 ** 20} MiB`);
  return Buffer.concat(chunks);
}
