/** A temporary folder that is made when it is first needed, and removed however the process ends, short of kill -9. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { FlagfleetError, messageOf } from '@app/core';

export class ScratchFolder {
  private made: string | undefined;

  constructor(private readonly purpose: string) {}

  readonly path = (): string => {
    if (this.made !== undefined) return this.made;
    try {
      this.made = mkdtempSync(join(tmpdir(), `flagfleet-${this.purpose}-`));
    } catch (error) {
      const advice = 'set TMPDIR to a folder that can be written';
      throw new FlagfleetError('no-room', `cannot make a temporary folder (${messageOf(error)}); ${advice}`);
    }
    process.once('exit', this.remove);
    return this.made;
  };

  readonly remove = (): void => {
    process.off('exit', this.remove);
    if (this.made !== undefined) rmSync(this.made, { recursive: true, force: true, maxRetries: 5 });
    this.made = undefined;
  };
}
