/** The load files that a fleet knows, and the profiles read from them. It never opens a path. */
import { InputError, quoted } from '@app/core';
import { type FileSpec, type LoadSpec, type Profile, fileSpecsOf, importProfile } from '@app/load';
import type { StoredFile } from '../state/journal.js';

/** By `profileKey`. Their values lie in shared memory, so all workers use one copy. */
export type Profiles = Map<string, Profile>;

const MAX_FILES = 1000;
const MAX_TOTAL_BYTES = 1024 * 2 ** 20;

export class ProfileLibrary {
  readonly profiles: Profiles = new Map();
  private readonly files = new Map<string, { file: StoredFile; bytes: Uint8Array }>();

  /** @param warn hears what was odd about a file, such as a gap that was filled */
  constructor(private readonly warn: (message: string) => void) {}

  list(): (StoredFile & { size: number })[] {
    return [...this.files.values()].map(({ file, bytes }) => ({ ...file, size: bytes.length }));
  }

  find(name: string): StoredFile | undefined {
    return this.files.get(name)?.file;
  }

  checkRoomFor(size: number): void {
    const totalBytes = this.list().reduce((sum, file) => sum + file.size, size);
    if (this.files.size < MAX_FILES && totalBytes <= MAX_TOTAL_BYTES) return;
    const limit = `${MAX_FILES} load files, and ${MAX_TOTAL_BYTES / 2 ** 20} MiB of them`;
    throw new InputError('too-many-files', `a fleet holds at most ${limit}`);
  }

  add(file: StoredFile, bytes: Uint8Array): void {
    this.files.set(file.name, { file, bytes });
  }

  /** Reads whichever of this load's files have not been read in this way, and gives all of its profiles. */
  async prepare(load: LoadSpec, zone: string): Promise<Profiles> {
    const needed: Profiles = new Map();
    for (const spec of fileSpecsOf(load)) {
      const key = profileKey(spec);
      const profile = this.profiles.get(key) ?? (await this.read(spec, zone));
      this.profiles.set(key, profile);
      needed.set(key, profile);
    }
    return needed;
  }

  private async read({ file: name, ...overrides }: FileSpec, defaultZone: string): Promise<Profile> {
    const known = this.files.get(name);
    if (!known)
      throw new InputError(
        'unknown-file',
        `no file ${quoted(name)} has been uploaded; POST it to /api/v1/profiles`,
      );
    try {
      const options = { ...known.file.options, ...overrides, defaultZone };
      const { profile, summary } = await importProfile(known.bytes, options);
      for (const warning of summary.warnings) this.warn(`${quoted(name)}: ${warning}`);
      return profile;
    } catch (error) {
      throw error instanceof InputError
        ? new InputError(error.code, `${quoted(name)}: ${error.message}`)
        : error;
    }
  }
}

export function profileKey(spec: FileSpec): string {
  return JSON.stringify(Object.entries(spec).sort(([a], [b]) => (a < b ? -1 : 1)));
}
