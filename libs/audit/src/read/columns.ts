/** Finds the columns of a head-end's interval table by their headings. */
import { InputError, quoted } from '@app/core';
import { type Row, findHeader, headingKey } from '@app/table';
import { EXPORT_WORDS, IMPORT_WORDS, obisOf } from './channels.js';

export interface Layout {
  /** Data rows are those with a greater line. */
  readonly line: number;
  readonly columns: Partial<Record<ColumnName, number>>;
  readonly headings: readonly string[];
}

const words = (text: string) => text.split(' ');
const joined = (heads: string[], tails: string[]) =>
  heads.flatMap((head) => tails.map((tail) => head + tail));
const timed = (heads: string[]) => joined(heads, ['', 'utc', 'local', 'z']);
const inUnits = (heads: string[]) => joined(heads, ['', ...words('kwh wh mwh inkwh inwh')]);
const edge = (heads: string) =>
  timed(joined(words(heads), ['', ...words('time at ts timestamp datetime ofperiod ofinterval')]));
const flow = (heads: string[]) => [
  ...inUnits([...heads, ...joined(heads, ['energy']), ...joined(['energy', 'active'], heads)]),
  ...joined(['kwh', 'wh'], heads),
];

export const ADDRESS_HEADINGS = words('meteraddress deviceaddress flagaddress address adresse addr');
export const ID_HEADINGS = [
  ...joined(words('meter device'), ['id', '', ...words('number no nr serial name key code')]),
  ...words('serial serialnumber mpan nmi ean zahler zahlernummer zaehler compteur externalid id'),
];

/** For each column its other headings, the likeliest first. */
const HEADINGS = {
  meter: [...ADDRESS_HEADINGS, ...ID_HEADINGS],
  obis: words('obiscode obiskennzahl channel channelid register registerid direction kanal code readingtype'),
  start: edge('start periodstart intervalstart begin from validfrom beginn von'),
  end: edge('end periodend intervalend periodending intervalending to until validto ende bis'),
  time: timed(
    words('timestamp datetime time ts at readat readingtime period interval zeitstempel zeit uhrzeit'),
  ),
  date: timed(words('date day datum readingdate')),
  startDate: words('fromdate'),
  endDate: words('todate'),
  value: inUnits([...words('value energy reading quantity amount usage val wert energie valeur')]).concat(
    words('kwh wh mwh'),
  ),
  import: flow([...IMPORT_WORDS, '1290', '101290']),
  export: flow([...EXPORT_WORDS, '2290', '102290']),
  unit: words('units uom unitofmeasure einheit unite'),
  quality: words('qualityflag qualitycode status flag qualitat qualite'),
  estimated: words('isestimated estimate isestimate'),
};

export type ColumnName = keyof typeof HEADINGS;
export const COLUMN_NAMES = Object.keys(HEADINGS) as ColumnName[];

const STANDARD = ['meter', 'obis', 'start', 'end', 'value', 'unit', 'quality'] as const;

/** @param named headings that the user gave, which come before any guess */
export function layoutOf(head: readonly Row[], named: Partial<Record<ColumnName, string>> = {}): Layout {
  const header = findHeader(head, HEADINGS, []);
  const given = Object.entries(named);
  const namedRow = head.find((row) => given.length > 0 && given.every(([, text]) => placeIn(row, text) >= 0));
  if (given.length > 0 && !namedRow)
    throw refusal(
      `no row has the headings ${given.map(([, text]) => quoted(text)).join(', ')}`,
      head,
      header.line,
    );
  if (!namedRow && hasNoHeadings(head))
    return { line: 0, columns: Object.fromEntries(STANDARD.map((name, at) => [name, at])), headings: [] };

  const row = namedRow ?? head.find(({ line }) => line === header.line) ?? { line: 0, cells: [] };
  const taken = given.map(([name, text]) => [name, placeIn(row, text)] as const);
  const guessed = Object.entries(findHeader([row], HEADINGS, []).columns).filter(
    ([, place]) => !taken.some(([, other]) => other === place),
  );
  const columns = settled(Object.fromEntries([...guessed, ...taken]), named);
  const lacking = [
    columns.meter === undefined && 'meter',
    (columns.end ?? columns.start ?? columns.time) === undefined && 'end',
    (columns.value ?? columns.import ?? columns.export) === undefined && 'value',
  ].filter((name) => name !== false);
  if (lacking.length > 0) throw refusal(`no column is headed ${lacking.join(' or ')}`, head, row.line);
  return { line: row.line, columns, headings: row.cells };
}

/** Settles what a heading means by the others beside it. */
function settled(found: Layout['columns'], named: Partial<Record<ColumnName, string>>): Layout['columns'] {
  const columns = { ...found };
  // Beside a column of channels, a lone "consumption" holds the values of both.
  if (columns.obis !== undefined && columns.export === undefined && named.import === undefined)
    columns.value ??= columns.import;
  if ((named.import ?? named.export) !== undefined) delete columns.value;
  // A date with no time beside it is a whole time stamp.
  for (const [time, date] of [
    ['start', 'startDate'],
    ['end', 'endDate'],
  ] as const)
    columns[time] ??= columns[date];
  if ((columns.start ?? columns.end) === undefined) columns.time ??= columns.date;
  if (named.time !== undefined) return { ...columns, start: undefined, end: undefined };
  return columns;
}

function hasNoHeadings([first]: readonly Row[]): boolean {
  const [, channel = '', start = '', end = ''] = first?.cells ?? [];
  return obisOf(channel) !== undefined && /\d:\d/.test(start) && /\d:\d/.test(end);
}

function placeIn(row: Row, heading: string): number {
  const exact = row.cells.indexOf(heading);
  return exact >= 0 ? exact : row.cells.map(headingKey).indexOf(headingKey(heading));
}

function refusal(problem: string, head: readonly Row[], line: number): InputError {
  const shown = head.find((row) => row.line === line) ?? head[0];
  if (!shown) return new InputError('empty-file', 'the file is empty');
  return new InputError(
    'missing-column',
    `${problem}; line ${shown.line} has ${quoted(shown.cells.join(', '), 200)}. Expected ${STANDARD.join(',')}; name other headings as in --column meter=MPAN`,
  );
}
