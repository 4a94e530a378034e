/** What is wrong with a scenario or a change, key by key. */
import type { z } from 'zod';
import { ConflictError, InputError, plainIssue, quoted } from '@app/core';

export type KeyPath = readonly PropertyKey[];

export interface Problem {
  readonly path: KeyPath;
  readonly message: string;
}

export class ProblemsError extends InputError {
  constructor(readonly problems: readonly Problem[]) {
    super('bad-scenario', problems.slice(0, MAX_PROBLEMS_SHOWN).map(describe).join('\n'));
  }
}

/** A problem that lies in what exists already, such as an address in use. */
export class ClashError extends ConflictError {
  constructor(readonly problem: Problem) {
    super('clash', describe(problem));
  }
}

export const MAX_PROBLEMS_SHOWN = 10;

export function parseWith<Schema extends z.ZodType>(schema: Schema, input: unknown): z.output<Schema> {
  const result = schema.safeParse(input, { error: plainMessage });
  if (result.success) return result.data;
  throw new ProblemsError(result.error.issues.flatMap(problemsOf));
}

export function refuse(path: KeyPath, message: string): never {
  throw new ProblemsError([{ path, message }]);
}

/** Runs `work`, whose problems name keys below `path`. */
export function under<T>(path: KeyPath, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new ProblemsError(problemsIn(error).map((each) => ({ ...each, path: [...path, ...each.path] })));
  }
}

export function problemsIn(error: Error): readonly Problem[] {
  if (error instanceof ProblemsError) return error.problems;
  return [error instanceof ClashError ? error.problem : { path: [], message: error.message }];
}

export function describe({ path, message }: Problem): string {
  const key = path.map((part) => (typeof part === 'number' ? `[${part}]` : `.${keyText(part)}`)).join('');
  return key === '' ? message : `${key.replace(/^\./, '')}: ${message}`;
}

function keyText(key: string | symbol): string {
  return /^[\w$-]{1,60}$/.test(String(key)) ? String(key) : quoted(String(key));
}

function plainMessage(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code === 'invalid_type' && issue.input === undefined) return 'this key is required';
  if (issue.code !== 'unrecognized_keys') return undefined;
  const known = Object.keys((issue.inst as Partial<z.ZodObject> | undefined)?.shape ?? {});
  return `unknown key; the keys here are ${known.filter((key) => key !== '$schema').join(', ')}`;
}

function problemsOf(issue: z.core.$ZodIssue): Problem[] {
  const message = plainIssue(issue.message);
  if (issue.code !== 'unrecognized_keys') return [{ path: issue.path, message }];
  return issue.keys.map((key) => ({ path: [...issue.path, key], message }));
}
