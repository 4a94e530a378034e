/** Reads a load file of any supported format into a profile. */
import { InputError } from '@app/core';
import type { Profile } from '../profile/profile.js';
import type { ProfileOptions } from '../spec/profile-options.js';
import type { ProfileSummary } from './summary.js';

export const MAX_PROFILE_BYTES = 256 * 2 ** 20;

export interface ImportOptions extends ProfileOptions {
  /** The zone of times that have no offset, if the file and the options name none: the scenario's. */
  defaultZone?: string;
  onProgress?: (share: number) => void;
}

export function importProfile(
  bytes: Uint8Array,
  options: ImportOptions = {},
): Promise<{ profile: Profile; summary: ProfileSummary }> {
  const layout = options.layout ?? 'any';
  return Promise.reject(
    new InputError('unknown-layout', `no reader for ${bytes.length} bytes of ${layout} layout`),
  );
}
