/** What a heading or a row's label says about its values, in the languages of the exports that we know. */

export interface Unit {
  name: string;
  /** To W, Wh, var or varh. */
  factor: number;
  energy: boolean;
}

export interface Traits {
  /** `other` is something that is no load at all, such as a price or gas. */
  kind: 'active' | 'reactive' | 'voltage' | 'other' | 'unknown';
  unit: Unit | undefined;
  direction: 'import' | 'export' | undefined;
  /** `grid` flows through the meter; `site` is consumption or generation, of which only a part may. */
  place: 'grid' | 'site' | undefined;
  /** The name suggests a register that counts up. */
  counts: boolean;
  /** It is named as the whole of which other columns may be parts. */
  whole: boolean;
  /** One tariff or phase of several, by its name or by no more than a number or letter. */
  part: 'named' | 'numbered' | undefined;
}

/** `stems` may stand inside a compound word, `words` only alone. */
function any(words: string, stems = ''): RegExp {
  const alternatives = (list: string) => list.trim().split(/\s+/).join('|').replaceAll('_', ' ');
  return new RegExp(`\\b(${alternatives(words)})\\b${stems && `|${alternatives(stems)}`}`);
}

const OTHER = any(
  `costs? prices? rate charges? eur usd gbp aud chf co2 gas therms? ccf m3 water temp wind amps? amperes? hz pf
   cos soc min max minimum maximum id no nr number serial ean mprn status flags? quality code k?vah? sub dc
   battery yesterday forecast latitude longitude duration length step seconds? minutes? row`,
  `preis kosten prijs prix cout costo precio temperat humid irradian intensit frequen apparent schein factor
   percent emission carbon albedo qualit self_?consum eigenverbrauch autocons`,
);
const CURRENT = any('current a i stromstarke courant');
const REACTIVE = any('[kmg]?varh? q[1-4]? [34]_(8|29)_\\d', 'reactiv blind reattiv reaktiv реактив 无功');
const VOLTAGE = any('v u volts? vrms urms', 'voltage spannung spanning tension');
const GRID_EXPORT = any(
  'out fed sold received ret return returned reverse b[12] 2_(7|8|29)_\\d to_(the_)?grid a_minus p_minus ^as_kwh',
  `export feed_?in einspeis injec inyec teruglever immess vertid excedent oddan ruckspeis surplus inmatning
   dodavk pretok отдач экспорт 売電 反向`,
);
const GRID_IMPORT = any(
  'delivered purchased bought forward e[12] 1_(7|8|29)_\\d from_(the_)?grid a_plus p_plus grid_(use|usage|consumption) ^ae_kwh',
  'import bezug afname soutir prelev preliev pobran pobor levering uttag odber импорт 買電 正向',
);
/** Flows through the meter, whichever way. */
const GRID = any('grid mains netz reseau rete');
const GENERATION = any(
  'pv solar yield output',
  'generat produc produz produk erzeug ertrag opwek tuotanto vyrob генерац выработ 発電',
);
const CONSUMPTION = any(
  'use used usage load demand last',
  'consum consom verbrauch verbruik forbruk forbrug zuzycie kulutus spotreb потреблен 使用量 用电',
);
const ACTIVE = any(
  'net netto p wirk aggregate',
  'energ power leistung puissance poten vermogen electric strom lastgang',
);
const COUNTER = any(
  'total totals reading readings index register lifetime today sum [1-4]_8_\\d',
  'cumul kumul counter stand odometer',
);
const PART = any(
  `[tlfp][1-9] mains_[1-3] ht nt hp hc low high normal peak offpeak shoulder day night dag nacht tag dal piek
   laag normaal general controlled [12]_8_[1-9]`,
  'phase tarif',
);
const NUMBERED = any('[1-9] [abc]');
const WHOLE = any('[12]_(7|8|29)_0 total totale totaal sum summe lifetime aggregate', 'gesamt');
const SEPARATE = any(
  'house home household meter customer building site flat unit profile column',
  'zahler haus',
);

export const TIME_WORDS = any(
  't ts dt tstp date time day hour when start end from to period interval epoch unix utc von bis van tot ora hora dia uur tid',
  'time date datum zeit tijd heure fecha giorno horodat stamp changed',
);
export const END_WORDS = any(
  'end ends ending ended to until till bis ende tot eind fin fine hasta slut he',
  'endtime enddate eindd eindt endzeit',
);
export const START_WORDS = any('from von van ab debut inizio inicio desde', 'start begin');

export function traitsOf(name: string): Traits {
  const words = wordsOf(name);
  const unit = sized(unitIn(words), name);
  const grid = GRID_EXPORT.test(words) ? 'export' : GRID_IMPORT.test(words) ? 'import' : undefined;
  const site = CONSUMPTION.test(words) ? 'import' : GENERATION.test(words) ? 'export' : undefined;
  const direction = grid ?? site;
  const whole = WHOLE.test(words) && !/^[abc] |\b(l[1-3]|t[12])\b/.test(words);
  const separate = SEPARATE.test(words) && !/\b(mains|phase|l[1-3])\b/.test(words);
  const part = PART.test(words) ? 'named' : NUMBERED.test(words) ? 'numbered' : undefined;
  return {
    kind: kindOf(name, words, unit !== undefined, direction !== undefined),
    unit,
    direction: /\b(4 (8|29) \d|capacitive|leading)\b/.test(words) ? 'export' : direction,
    place: grid || (GRID.test(words) && site !== 'export') ? 'grid' : site && 'site',
    counts: COUNTER.test(words),
    whole,
    part: whole || separate ? undefined : part,
  };
}

/** Lower case, no accents, and single spaces between words, also those of camelCase. */
export function wordsOf(name: string): string {
  return name
    .slice(0, 300)
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .replace(/(к|М)?Вт(\P{L}?ч)?/gu, (_all, size?: string, hours?: string) =>
      [' ', size && (size === 'к' ? 'k' : 'M'), 'W', hours && 'h'].join(''),
    )
    .replace(/(?<=Wh)(rs?|s)\b/g, '')
    .replace(/(?<=W)h ?\/ ?h\b/gi, '')
    .replace(/\bm(Wh?)\b/g, 'milli$1')
    .replace(/(milli|[kKMG])(W[hH]?|V[Aa][Rr]?[hH]?)(?![a-z])/g, (unit) => ` ${unit.toLowerCase()} `)
    .replace(/\b([AP]) ?\+|\+([AP])\b/g, '$1$2 plus ')
    .replace(/\b([AP])-(?!\w)|(?<!\w)-([AP])\b/g, '$1$2 minus ')
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, ' ')
    .replace(
      /\b(kilo|mega)? ?watts?( ?(?:hours?|stunden?|heures?))?\b/g,
      (_all, size?: string, hours?: string) => [' ', size?.[0], 'w', hours && 'h'].join(''),
    )
    .replace(/\b([km]) (?=(w|var)h?\b)/g, '$1')
    .replace(/\b([km]?(?:w|var)) h\b/g, '$1h')
    .replace(/\b\d+ ?(min(ute)?s?|h)\b|\bper (half )?(hour|minute)\b/g, '')
    .replace(/ +/g, ' ')
    .trim();
}

const FACTORS: Record<string, number> = { milli: 1e-3, '': 1, k: 1e3, m: 1e6, g: 1e9 };
const PREFIXES: Record<string, string> = { milli: 'm', m: 'M', g: 'G' };

/** The first unit of power or energy among some words from `wordsOf`. */
export function unitIn(words: string): Unit | undefined {
  const [, prefix = '', base, hours] = /(?:\b|\d)(milli|[kmg])?(w|var)(h)?\b/.exec(words) ?? [];
  if (base === undefined) return undefined;
  const name = `${PREFIXES[prefix] ?? prefix}${base === 'w' ? 'W' : base}${hours ?? ''}`;
  return { name, factor: FACTORS[prefix] ?? 1, energy: hours !== undefined };
}

/** Loggers that keep whole numbers head them with the likes of `(0.1 kWh)`. */
function sized(unit: Unit | undefined, name: string): Unit | undefined {
  const size = /[([] ?[x×]? ?(0[.,]0*1|10+) ?[kM]?W/.exec(name)?.[1]?.replace(',', '.');
  return unit && size ? { ...unit, name: `${size} ${unit.name}`, factor: unit.factor * Number(size) } : unit;
}

function kindOf(name: string, words: string, hasUnit: boolean, hasDirection: boolean): Traits['kind'] {
  const perUnit = /[%€$£°]|(\/|\bper) ?([km]?wh|m[2²^])/i.test(name);
  // "EV charge (kWh)" and "Rate 1 kWh" are energy, though the same words alone are money.
  if (perUnit || OTHER.test(hasUnit ? words.replace(/\b(rate|charges?|minutes?|min$|no|id)\b/g, '') : words))
    return 'other';
  if (REACTIVE.test(words)) return 'reactive';
  if (hasUnit) return 'active';
  if (VOLTAGE.test(words)) return 'voltage';
  if (hasDirection || ACTIVE.test(words) || GRID.test(words)) return 'active';
  return CURRENT.test(words) ? 'other' : 'unknown';
}
