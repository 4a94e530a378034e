/** Known exports, as data. A preset holds only what its files do not say about themselves; options come before it. */
import { InputError, quoted } from '@app/core';
import { headingKey } from '@app/table';
import type { ProfileOptions } from '../spec/profile-options.js';

type Defaults = 'zone' | 'unit' | 'meaning' | 'stamp' | 'gaps' | 'dateOrder';
type Columns = 'importColumn' | 'exportColumn' | 'voltageColumn';

export interface Preset extends Pick<ProfileOptions, Defaults | Columns> {
  name: string;
  /** Tested on the headings, each reduced by `headingKey`, joined by commas. */
  headings?: RegExp;
  /** The clock stays on winter time. */
  standardTime?: boolean;
  /** A remark in the row that makes its empty value a true zero. */
  zeroWhen?: RegExp;
  /** Values are logged only when they change, so a long silence is no gap. */
  onChange?: boolean;
}

/** Matches headings that include all of these, in any order. */
function having(...keys: string[]): RegExp {
  return new RegExp(`^${keys.map((key) => `(?=(.*,)?(${key})(,|$))`).join('')}`);
}

const PRESETS: Preset[] = [
  { name: 'bdew-1999', headings: having('period', 'weekday', '[hgl]\\d'), unit: 'kW' },
  { name: 'bdew-2025', headings: having('januarsa', 'januarft', 'januarwt'), unit: 'kWh' },
  { name: 'dsmr-reader', headings: having('hourstart', 'electricity1\\w*'), unit: 'kWh', meaning: 'energy' },
  {
    name: 'e-distribuzione',
    headings: having('giorno', '00000015'),
    unit: 'kWh',
    zone: 'Europe/Rome',
    dateOrder: 'dmy',
  },
  {
    name: 'enedis-index',
    headings: having('horodate', 'east'),
    importColumn: 'EAS T',
    unit: 'Wh',
    meaning: 'counter',
    zone: 'Europe/Paris',
  },
  {
    name: 'enedis',
    headings: having('horodate', 'valeur'),
    unit: 'W',
    stamp: 'end',
    zone: 'Europe/Paris',
    dateOrder: 'dmy',
  },
  {
    name: 'esb',
    headings: having('mprn', 'readvalue', 'readtype'),
    stamp: 'end',
    zone: 'Europe/Dublin',
    dateOrder: 'dmy',
  },
  {
    name: 'fluvius',
    headings: having('vandatum|fromdate|dudate', 'ean\\w*|codeean', 'register|registre', 'volume'),
    zone: 'Europe/Brussels',
    dateOrder: 'dmy',
    zeroWhen: /^(geen verbruik|no consumption|pas de consommation)$/i,
  },
  {
    name: 'green-button-csv',
    headings: having('type', 'date', 'starttime', 'endtime', '(usage|import)\\w*'),
    dateOrder: 'mdy',
  },
  { name: 'home-assistant', headings: having('entityid', 'state', 'lastchanged'), onChange: true },
  { name: 'homewizard', headings: having('time', 'importt1kwh', 'importt2kwh', 'exportt1kwh') },
  {
    name: 'low-carbon-london',
    headings: having('lclid'),
    unit: 'kWh',
    stamp: 'end',
    zone: 'UTC',
    dateOrder: 'dmy',
  },
  // Its downloads may leave out half hours in which nothing was used.
  {
    name: 'octopus',
    headings: /^consumptionkwh,(estimatedcost\w*,)?(standingcharge\w*,)?start,end$/,
    gaps: 'zero',
    zone: 'Europe/London',
  },
  { name: 'opendss', unit: 'kW' },
  {
    name: 'pvwatts',
    headings: having('month', 'acsystemoutputw'),
    exportColumn: 'AC System Output (W)',
    standardTime: true,
  },
  { name: 'shelly', headings: having('datetimeutc', 'activeenergywh\\w*') },
  { name: 'uci', headings: having('globalactivepower'), unit: 'kW', dateOrder: 'dmy' },
  { name: 'uk-dale', unit: 'W', meaning: 'point-power', importColumn: 2, voltageColumn: 4 },
];

const PRESET_NAMES = [...PRESETS.map((preset) => preset.name), 'none'];

export function presetFor(headings: readonly string[], asked: string | undefined): Preset | undefined {
  if (asked === undefined) {
    const keys = headings.map(headingKey).join().slice(0, 4000);
    return PRESETS.find((preset) => preset.headings?.test(keys));
  }
  if (PRESET_NAMES.includes(asked)) return PRESETS.find((preset) => preset.name === asked);
  throw new InputError(
    'unknown-preset',
    `${quoted(asked)} is not a preset; there are ${PRESET_NAMES.join(', ')}`,
  );
}
