/** One reading of a load file: what it was told, what it found out, and what the user should know. */
import { InputError } from '@app/core';
import { durationMsOf } from '../spec/fields.js';
import { type ProfileOptions, flagOf } from '../spec/profile-options.js';
import type { Preset } from './presets.js';
import type { Findings, Spelling } from './summary.js';
import type { Unit } from './vocabulary.js';

export interface ImportOptions extends ProfileOptions {
  /** The zone of times that have no offset, if the file and the options name none: the scenario's. */
  defaultZone?: string;
  onProgress?: (share: number) => void;
}

export class Attempt {
  readonly warnings = new Set<string>();
  readonly findings: Findings = {};
  readonly spelling: Spelling = {};
  readonly stepMs: number | undefined;
  preset: Preset | undefined;
  /** The unit that the lines above the table name. */
  statedUnit: Unit | undefined;

  constructor(readonly options: ImportOptions) {
    this.stepMs = durationMsOf(options.step) || undefined;
  }

  warn(message: string): void {
    this.warnings.add(message);
  }
}

/** Names an option as both the command line and a scenario spell it. */
export function option(key: keyof ProfileOptions, example?: string): string {
  const value = example === undefined ? '' : ` ${example}`;
  return `${flagOf(key)}${value} (${key}${value && ':'}${value} in a scenario)`;
}

/** The file can be read in more than one way, or lacks something that only the user knows. */
export function ambiguous(cause: string, key: keyof ProfileOptions, example?: string): InputError {
  return new InputError(
    'ambiguous-profile',
    `${cause}${/ (or|else)$/.test(cause) ? '' : ';'} give ${option(key, example)}`,
  );
}

export function unreadable(message: string): InputError {
  return new InputError('unreadable-profile', message);
}
