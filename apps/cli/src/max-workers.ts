/** The most worker threads that the command and the typed API accept. */
export const MAX_WORKERS = 256;
