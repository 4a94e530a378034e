export { LOAD_MODEL_VERSION, type LoadContext, createLoad } from './create-load.js';
export type { ImportOptions } from './import/attempt.js';
export { type ImportedProfile, MAX_PROFILE_BYTES, importProfile } from './import/import-profile.js';
export type { ProfileSummary } from './import/summary.js';
export type { Load, LoadSample } from './load.js';
export { type PreviewPoint, type Profile, previewOf } from './profile/profile.js';
export { type LoadSpec, fileSpecsOf, loadSpecSchema } from './spec/load-spec.js';
export { type FileSpec, type ProfileOptions, flagOf, profileOptionsSchema } from './spec/profile-options.js';
export { type GridSettings, gridSettingsSchema } from './supply.js';
