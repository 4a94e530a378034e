/** A group's `load:` key. One key says which kind of load it is, so that errors can name the key at fault. */
import { z } from 'zod';
import { keysOf } from './fields.js';
import {
  type CommonSpec,
  type ConstantSpec,
  MODEL_SCHEMAS,
  type ModelSpec,
  type ReplaySpec,
  type StepsSpec,
  commonShape,
  constantSchema,
  fileSchema,
  stepsSchema,
} from './kinds.js';
import { type FileSpec, profileOptionsShape } from './profile-options.js';

export type SumSpec = CommonSpec & { sum: LoadSpec[] };
export type MixSpec = CommonSpec & { mix: (LoadSpec & { share: number })[] };
export type LoadSpec = ModelSpec | ConstantSpec | StepsSpec | ReplaySpec | SumSpec | MixSpec;

const KINDS = ['model', 'constant', 'steps', 'file', 'sum', 'mix'] as const;
const KIND_HINT = `expected one of the keys ${KINDS.join(', ')}, such as { model: household }`;
const MAX_DEPTH = 4;
const MAX_PARTS = 16;

/** A union's own errors cannot say which kind was meant, so `specAt` checks first. The union is what JSON Schema shows. */
export const loadSpecSchema: z.ZodType<LoadSpec> = z
  .preprocess((keys, context) => reported(specAt(0).safeParse(keys), context), anyKind())
  .describe('What the meters measure: a model, a constant, steps, a file, or a sum or mix of these.');

/** Every file that a load replays, each with the options that say how to read it. */
export function fileSpecsOf(spec: LoadSpec): FileSpec[] {
  if ('sum' in spec) return spec.sum.flatMap(fileSpecsOf);
  if ('mix' in spec) return spec.mix.flatMap(fileSpecsOf);
  return 'file' in spec ? [fileSpecOf(spec)] : [];
}

/** Its keys come in a fixed order, so that its JSON can name a profile. */
export function fileSpecOf(spec: ReplaySpec): FileSpec {
  return z.object({ file: z.string(), ...profileOptionsShape }).parse(spec);
}

type Keys = Record<string, unknown>;

function anyKind(): z.ZodType<LoadSpec> {
  const share = z.number().positive().max(1).describe('The share of the meters that get this load.');
  const listOf = (part: () => z.ZodType) => z.array(z.lazy(part)).min(1).max(MAX_PARTS);
  const kinds: z.ZodObject[] = [
    ...Object.values(MODEL_SCHEMAS),
    constantSchema,
    stepsSchema,
    fileSchema,
    keysOf({ sum: listOf(() => load).describe('Loads that are all behind each meter.'), ...commonShape }),
    keysOf({
      mix: listOf(() => shared).describe('Loads of which each meter gets one. Their shares add up to 1.'),
      ...commonShape,
    }),
  ];
  const shared: z.ZodType = z.union(kinds.map((kind) => keysOf({ ...kind.shape, share })));
  const load: z.ZodType = z.union(kinds);
  return load as z.ZodType<LoadSpec>;
}

function specAt(depth: number): z.ZodType<LoadSpec, Keys> {
  return z.looseObject({}, KIND_HINT).transform((keys, context) => parseKind(keys, depth, context));
}

function parseKind(keys: Keys, depth: number, context: z.RefinementCtx): LoadSpec {
  const schema = schemaFor(keys, depth);
  if ('message' in schema) {
    context.addIssue({ code: 'custom', ...schema });
    return z.NEVER;
  }
  return reported(schema.safeParse(keys), context);
}

function reported(result: z.ZodSafeParseResult<LoadSpec>, context: z.RefinementCtx): LoadSpec {
  // Zod goes on after an unknown key, and the union would then add a complaint that says nothing.
  for (const issue of result.error?.issues ?? []) {
    const paths =
      issue.code === 'unrecognized_keys' ? issue.keys.map((key) => [...issue.path, key]) : [issue.path];
    for (const path of paths) context.addIssue({ code: 'custom', path, message: issue.message });
  }
  return result.data ?? z.NEVER;
}

function schemaFor(keys: Keys, depth: number): z.ZodType<LoadSpec> | { path: string[]; message: string } {
  const [kind, second] = KINDS.filter((name) => name in keys);
  if (kind === undefined) return { path: Object.keys(keys).slice(0, 1), message: KIND_HINT };
  if (second) return { path: [second], message: `${kind} and ${second} are two loads; list them under sum` };
  if (kind === 'constant') return constantSchema;
  if (kind === 'steps') return stepsSchema;
  if (kind === 'file') return fileSchema;
  if (kind === 'model') {
    const known = Object.entries(MODEL_SCHEMAS).find(([name]) => name === keys.model);
    const message = `expected one of ${Object.keys(MODEL_SCHEMAS).join(', ')}; constant and steps are keys of their own`;
    return known?.[1] ?? { path: ['model'], message };
  }
  if (depth === MAX_DEPTH) return { path: [kind], message: `sum and mix nest at most ${MAX_DEPTH} deep` };
  if (kind === 'mix') return mixAt(depth + 1);
  const sum = z.array(specAt(depth + 1)).min(1);
  return keysOf({ sum: sum.max(MAX_PARTS), ...commonShape });
}

function mixAt(depth: number): z.ZodType<MixSpec> {
  const share = z.number('expected a share of the group, such as 0.3').positive().max(1);
  const part = z
    .looseObject({ share }, KIND_HINT)
    .transform(({ share, ...keys }, context) => ({ share, ...parseKind(keys, depth, context) }));
  const mix = z
    .array(part)
    .min(1)
    .max(MAX_PARTS)
    .refine((parts) => Math.abs(parts.reduce((total, { share }) => total + share, 0) - 1) < 0.011, {
      error: 'the shares must add up to 1',
      when: ({ issues }) => issues.length === 0,
    });
  return keysOf({ mix, ...commonShape });
}
