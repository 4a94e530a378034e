/** The options of a load file, under the names that messages and scenarios use. */

/** A list is a choice, and a text is an example. */
export type Options = Record<string, string | readonly string[]>;

export const COMMON: Options = {
  unit: ['Wh', 'kWh', 'MWh', 'W', 'kW', 'MW'],
  meaning: ['energy', 'mean-power', 'point-power', 'counter'],
  zone: 'Europe/Berlin',
  step: '15m',
  stamp: ['start', 'end'],
  dateOrder: ['dmy', 'mdy', 'ymd'],
};

const COLUMN = 'a heading or number';
export const RARE: Options = {
  gaps: ['like-day', 'linear', 'zero', 'refuse'],
  annualKWh: '3500',
  dayFactor: ['bdew', 'none'],
  start: '2026-01-05',
  positive: ['import', 'export'],
  order: ['oldest-first', 'newest-first'],
  layout: ['rows', 'days', 'typical-days', 'list', 'green-button', 'nem12'],
  preset: '',
  meter: '',
  timeColumn: COLUMN,
  endColumn: COLUMN,
  importColumn: COLUMN,
  exportColumn: COLUMN,
  voltageColumn: COLUMN,
  reactiveColumn: COLUMN,
  meterColumn: COLUMN,
  channelColumn: COLUMN,
  importChannel: '',
  exportChannel: '',
  headerLine: '1',
  decimal: ['point', 'comma'],
  delimiter: '; or tab',
  encoding: 'windows-1252',
  sheet: '',
};
