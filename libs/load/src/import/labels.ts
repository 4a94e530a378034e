/** Gives roles to the rows of a table in which a label, not the column, says what a value is. */
import { headingKey } from '@app/table';
import { type Attempt, ambiguous, option } from './attempt.js';
import { type Channel, type Role, sorted, spacingOf } from './channel.js';
import { namesOf } from './columns/frame.js';
import { selectRoles } from './select.js';
import { traitsOf, wordsOf } from './vocabulary.js';

const KEYS = { import: 'importChannel', export: 'exportChannel' } as const;

export function rolesByLabel(labelled: { label: string; channel: Channel }[], attempt: Attempt): Channel[] {
  const columnsTell = new Set(labelled.map(({ channel }) => channel.name)).size > 1;
  const all = labelled.map(({ label, channel }) => relabelled(channel, label, columnsTell));
  const { importChannel, exportChannel } = attempt.options;
  const isLoad = ({ role, traits }: Channel) =>
    ['import', 'export'].includes(role) && !['reactive', 'voltage'].includes(traits.kind);
  const asked = importChannel !== undefined || exportChannel !== undefined;
  const named = (role: 'import' | 'export') =>
    [attempt.options[KEYS[role]] ?? []].flat().flatMap((label) => {
      const found = matching(all.filter(isLoad), label);
      if (found.length === 0) throw ambiguous(`no rows are labelled so, only ${namesOf(all)}`, KEYS[role]);
      return found.map((channel) => ({ ...channel, role }));
    });
  const candidates = asked ? all.filter((channel) => !isLoad(channel)) : all;
  const roles = selectRoles(attempt.preset?.onChange ? candidates : joinTurns(candidates), KEYS, attempt);
  const guessed = (Object.keys(roles) as Role[]).flatMap((role) =>
    roles[role].map((channel) => ({ ...channel, role })),
  );
  const chosen = [...joinTurns([...named('import'), ...named('export')]), ...guessed];
  if (!chosen.some(isLoad))
    throw ambiguous(`none of ${namesOf(all)} looks like electric power or energy`, 'importChannel');
  const unused = all.filter(
    ({ name }) => !chosen.some((channel) => channel.name.split(' + ').includes(name)),
  );
  if (unused.length > 0 && !asked)
    attempt.warn(
      `Left out the rows of ${namesOf(unused)}; to choose others give ${option('importChannel')}.`,
    );
  return chosen;
}

/** Joins channels that take turns on one grid, such as day and night registers, and so are one series. */
export function joinTurns(channels: Channel[]): Channel[] {
  const groups = new Map<string, Channel[]>();
  for (const channel of channels) {
    const { kind, unit, direction } = channel.traits;
    const key = [channel.role, kind, unit?.energy, direction, channel.endsMs === undefined].join();
    groups.set(key, [...(groups.get(key) ?? []), channel]);
  }
  return [...groups.values()].flatMap((group) =>
    group.length > 1 && takeTurns(group) ? joined(group) : group,
  );
}

function relabelled(channel: Channel, label: string, columnsTell: boolean): Channel {
  const [own, told] = [channel.traits, traitsOf(label)];
  // "Export" rows in a column headed "Consumption" are export; in a table with a column each, the column decides.
  const leading = told.direction && !(columnsTell && own.direction) ? told : own;
  const columnDecides =
    told.kind === 'unknown' ||
    (told.kind === 'voltage' && own.unit !== undefined) ||
    (told.kind === 'active' && ['reactive', 'voltage'].includes(own.kind));
  const traits = {
    kind: columnDecides ? (own.kind === 'other' ? 'active' : own.kind) : told.kind,
    unit: (columnsTell ? own.unit : told.unit) ?? own.unit ?? told.unit,
    direction: leading.direction ?? (channel.role === 'export' ? channel.role : undefined),
    place: leading.place,
    counts: own.counts || told.counts,
    whole: own.whole || told.whole,
    part: told.part ?? own.part,
  };
  return { ...channel, name: columnsTell ? `${channel.name}: ${label}` : label, traits };
}

/** The whole label, or else some of its words. */
function matching(channels: Channel[], label: string): Channel[] {
  const exact = channels.filter(({ name }) => headingKey(name) === headingKey(label));
  return exact.length > 0
    ? exact
    : channels.filter(({ name }) => ` ${wordsOf(name)} `.includes(` ${wordsOf(label)} `));
}

function takeTurns(group: Channel[]): boolean {
  const stamps = concatenated(
    group.map(({ timesMs, values }) => timesMs.filter((_, i) => !Number.isNaN(values[i]))),
  ).sort();
  const shared = stamps.filter((timeMs, i) => timeMs === stamps[i - 1]).length;
  const { stepMs, share } = spacingOf(stamps);
  const runsOn = group.some(({ timesMs }) => spacingOf(timesMs).stepMs === stepMs) || stamps.length < 4;
  return shared === 0 && runsOn && (share > 0.5 || stamps.length < 2);
}

function joined(group: Channel[]): Channel[] {
  return group.slice(0, 1).map((first) =>
    sorted({
      ...first,
      name: group.map(({ name }) => name).join(' + '),
      timesMs: concatenated(group.map(({ timesMs }) => timesMs)),
      endsMs: first.endsMs && concatenated(group.flatMap(({ endsMs }) => endsMs ?? [])),
      values: concatenated(
        group.map(({ values, traits }) => {
          const factor = (traits.unit?.factor ?? 1) / (first.traits.unit?.factor ?? 1);
          return factor === 1 ? values : values.map((value) => value * factor);
        }),
      ),
    }),
  );
}

function concatenated(lists: Float64Array[]): Float64Array {
  const all = new Float64Array(lists.reduce((total, list) => total + list.length, 0));
  let at = 0;
  for (const list of lists) {
    all.set(list, at);
    at += list.length;
  }
  return all;
}
