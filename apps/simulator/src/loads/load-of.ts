/** Makes the load that a block of meters is connected to. */
import { Zone } from '@app/core';
import { type Load, type LoadSpec, createLoad } from '@app/load';
import type { Block, FleetBasis } from '@app/scenario';
import { type Profiles, profileKey } from './profile-library.js';

/** @param atMs when it is connected, which is where a list of steps begins */
export function loadOf(
  spec: LoadSpec,
  atMs: number,
  block: Pick<Block, 'zone' | 'meter'>,
  basis: FleetBasis,
  profiles: Profiles,
): Load {
  return createLoad(spec, {
    seed: basis.seed,
    startMs: atMs,
    grid: basis.grid,
    zone: Zone.of(block.zone),
    volts: block.meter.volts,
    hertz: block.meter.hertz,
    profileOf(file) {
      const profile = profiles.get(profileKey(file));
      if (!profile) throw new Error(`the load file ${file.file} was not read before its use`);
      return profile;
    },
  });
}
