/** Chooses, among named columns or kinds of row, those that are the load. */
import type { ProfileOptions } from '../spec/profile-options.js';
import { type Attempt, ambiguous, option } from './attempt.js';
import type { Role } from './channel.js';
import { namesOf } from './columns/frame.js';
import { type Traits, wordsOf } from './vocabulary.js';

export interface Candidate {
  name: string;
  traits: Traits;
  /** No values have been seen in it. */
  empty?: boolean;
  /** All values seen in it are one, as those of an id are. */
  constant?: boolean;
}

/** Several in one role are tariffs or phases, to be added up. `keys` are the options that settle a doubt. */
export function selectRoles<Some extends Candidate>(
  given: Some[],
  keys: Record<'import' | 'export', keyof ProfileOptions>,
  attempt: Attempt,
): Record<Role, Some[]> {
  const candidates = withSiblings(given);
  const ofKind = (kind: Traits['kind']) => candidates.filter(({ traits }) => traits.kind === kind);
  const active = ofKind('active').length > 0 ? ofKind('active') : unnamed(ofKind('unknown'));
  // Alone, the German for delivery may be to the customer. Beside import it is from the customer.
  const delivers = active.some(({ traits }) => traits.direction === 'import');
  const directionOf = ({ name, traits }: Candidate) =>
    traits.direction ?? (delivers && /liefer|abgabe/i.test(name) ? 'export' : 'import');
  const [imports, exports] = (['import', 'export'] as const).map((direction) =>
    likeliest(active.filter((candidate) => directionOf(candidate) === direction)),
  ) as [Some[], Some[]];
  // Beside what passes the meter, generation is not export: some of it is used on the spot.
  const usedOnSite =
    exports[0]?.traits.place === 'site' && imports.some(({ traits }) => traits.place !== 'site');
  const reactive = (direction: string) =>
    likeliest(ofKind('reactive').filter(({ traits }) => (traits.direction ?? 'import') === direction));
  return {
    import: settled(imports, 'import', keys.import, attempt),
    export: usedOnSite ? [] : settled(exports, 'export', keys.export, attempt),
    reactive: [reactive('import'), reactive('export')].flatMap((pool) =>
      areParts(pool) ? pool : pool.slice(0, 1),
    ),
    voltage: ofKind('voltage')
      .filter(({ empty }) => !empty)
      .slice(0, 1),
  };
}

/** `Load 0`, `Load 10` and `Load D` are parts beside `Load 1` or `Load A`, and must not pass for their total. */
function withSiblings<Some extends Candidate>(candidates: Some[]): Some[] {
  const patternOf = ({ name }: Candidate) => wordsOf(name).replace(/\d+|\b[a-z]\b/g, '#');
  const patterns = new Set(candidates.filter(({ traits }) => traits.part).map(patternOf));
  return candidates.map((candidate) => {
    const { traits } = candidate;
    const isSibling = !traits.part && !traits.whole && patterns.has(patternOf(candidate));
    return isSibling ? { ...candidate, traits: { ...traits, part: 'numbered' } } : candidate;
  });
}

function unnamed<Some extends Candidate>(pool: Some[]): Some[] {
  const filled = pool.filter(({ empty }) => !empty);
  const named = best(filled, ({ name }) =>
    /val|wert|waarde|volume|state|quantity|amount|menge|reading|stand|mult/i.test(name),
  );
  return best(named, ({ constant }) => !constant);
}

function likeliest<Some extends Candidate>(pool: Some[]): Some[] {
  const merits: ((candidate: Some) => boolean)[] = [
    ({ traits, empty }) => !empty || traits.part !== undefined,
    ({ traits }) => traits.place === 'grid',
    ({ traits }) => traits.unit !== undefined,
    ({ traits }) => traits.unit?.energy ?? false,
    ({ traits }) => traits.place === 'site',
    ({ traits }) => traits.whole,
    ({ traits }) => !traits.part,
  ];
  const likely = merits.reduce(best, pool);
  // A counter gives way to the same thing by interval, but not to what may be one appliance.
  return best(likely, ({ name, traits }) => !traits.counts && isPlain(name, traits));
}

function isPlain(name: string, { direction }: Traits): boolean {
  return direction !== undefined || /^(\W*[km]?wh?\W*$|.*(energ|interval|delta|diff))/i.test(name);
}

function best<Some>(pool: Some[], merit: (candidate: Some) => boolean): Some[] {
  return pool.some(merit) ? pool.filter(merit) : pool;
}

function areParts(pool: Candidate[]): boolean {
  return pool.every(({ traits }) => traits.part && traits.kind !== 'unknown');
}

function settled<Some extends Candidate>(
  pool: Some[],
  direction: string,
  key: keyof ProfileOptions,
  attempt: Attempt,
): Some[] {
  if (pool.length <= 1) return pool;
  if (!areParts(pool)) throw ambiguous(`the ${direction} may be any of ${namesOf(pool)}`, key);
  if (!attempt.preset && pool.some(({ traits }) => traits.part === 'numbered'))
    attempt.warn(
      `Added up ${namesOf(pool)} as phases or circuits of one ${direction}; if they are separate loads, give ${option(key)}.`,
    );
  return pool;
}
