/**
 * Seeded randomness without state. A draw is a hash of a stream's key and a position, so it does not
 * depend on what was drawn before. Saved fleets replay from these functions: their results must never change.
 */

/** The key of one use of randomness, such as `streamKey(seed, 'sensor-gain', address)`. */
export function streamKey(seed: number, ...labels: (string | number)[]): number {
  let key = mix(0x5f1a6f1e, seed);
  for (const label of labels) {
    if (typeof label === 'number') key = mix(key, label);
    else for (let i = 0; i <= label.length; i++) key = mix(key, i < label.length ? label.charCodeAt(i) : -1);
  }
  return key;
}

/** Hashes a key and the low 32 bits of an integer into a signed 32-bit key. */
export function mix(key: number, position: number): number {
  let x = (Math.imul(key, 0x2c1b3c6d) + Math.imul(position, 0x9e3779b1) + 0x7f4a7c15) | 0;
  x = Math.imul(x ^ (x >>> 16), 0x21f0aaad) ^ key;
  x = Math.imul(x ^ (x >>> 15), 0x735a2d97);
  return x ^ (x >>> 15);
}

/** Uniform in [0, 1). */
export function uniform(key: number, position = 0): number {
  return (mix(key, position) >>> 0) / 2 ** 32;
}

/** Normal with mean 0 and deviation 1, by the Box-Muller transform. */
export function normal(key: number, position = 0): number {
  const pair = mix(key, position);
  return Math.sqrt(-2 * Math.log(1 - uniform(pair, 0))) * Math.cos(2 * Math.PI * uniform(pair, 1));
}
