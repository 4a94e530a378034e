/** Turns a load's spec into the object that a group's meters sample. */
import { Mix, Sum, Varied } from './combine.js';
import type { Load } from './load.js';
import { Constant, Steps } from './models/bench.js';
import { Commercial } from './models/commercial.js';
import { ElectricCar } from './models/ev.js';
import { HeatPump } from './models/heat-pump.js';
import { Household } from './models/household.js';
import { Solar } from './models/solar.js';
import type { Profile } from './profile/profile.js';
import { Replay } from './profile/replay.js';
import type { Site, Source } from './source.js';
import { durationMsOf } from './spec/fields.js';
import { type LoadSpec, fileSpecOf } from './spec/load-spec.js';
import type { FileSpec } from './spec/profile-options.js';
import { type GridSettings, SuppliedLoad } from './supply.js';

/** Rises whenever a model would give other values for the same spec and seed. */
export const LOAD_MODEL_VERSION = 1;

export interface LoadContext extends Site {
  /** Nominal. */
  hertz: number;
  grid?: GridSettings;
  /** Called once for each entry of `fileSpecsOf`, with an equal object. */
  profileOf(file: FileSpec): Profile;
}

export function createLoad(spec: LoadSpec, context: LoadContext): Load {
  return new SuppliedLoad(sourceOf(spec, 1, context), context);
}

/** Scales are multiplied into the leaves, so that they cost nothing when sampling. */
function sourceOf(spec: LoadSpec, outerScale: number, context: LoadContext): Source {
  const source = plainSourceOf(spec, outerScale * (spec.scale ?? 1), context);
  return spec.vary ? new Varied(source, spec.vary.scale ?? 0, durationMsOf(spec.vary.shift)) : source;
}

function plainSourceOf(spec: LoadSpec, scale: number, context: LoadContext): Source {
  if ('sum' in spec) return new Sum(spec.sum.map((part) => sourceOf(part, scale, context)));
  if ('mix' in spec)
    return new Mix(spec.mix.map((part) => ({ share: part.share, source: sourceOf(part, scale, context) })));
  if ('constant' in spec) return new Constant(spec.constant, scale, context);
  if ('steps' in spec) return new Steps(spec, scale, context);
  if ('file' in spec) return new Replay(context.profileOf(fileSpecOf(spec)), spec.replay, scale);
  switch (spec.model) {
    case 'household':
      return new Household(spec, scale, context);
    case 'commercial':
      return new Commercial(spec, scale, context);
    case 'solar':
      return new Solar(spec, scale, context);
    case 'ev':
      return new ElectricCar(spec, scale, context);
    case 'heat-pump':
      return new HeatPump(spec, scale, context);
  }
}
