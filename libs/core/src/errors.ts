/** Failures that users are meant to read. Anything else that is thrown is a bug of ours. */

/** An expected failure. The code is stable; the message names the cause and what to try. */
export class FlagfleetError<Code extends string = string> extends Error {
  constructor(
    readonly code: Code,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
    this.name = new.target.name;
  }
}

/** The caller's input is at fault: exit code 2, or HTTP 400. */
export class InputError<Code extends string = string> extends FlagfleetError<Code> {}

/** The input names something that does not exist: HTTP 404. */
export class NotFoundError extends InputError {}

/** The input clashes with what exists: HTTP 409. */
export class ConflictError extends InputError {}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system error, such as ENOENT. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

const FILE_CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'this user may not read it',
};

/** Why a file could not be read, in words that follow its name. */
export function fileCauseOf(error: unknown): string {
  return FILE_CAUSES[codeOf(error) ?? ''] ?? messageOf(error);
}

/** A schema's complaint, without the validator's own heading and its names for what is absent. */
export function plainIssue(message: string): string {
  return message
    .replace(/^(Invalid input|Invalid option|Too big|Too small): /, '')
    .replace(/^expected \w+, received undefined$/, 'this key is required')
    .replace(/^expected int, received number$/, 'expected a whole number');
}
