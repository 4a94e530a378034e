/** The fields that override a guess about a load file. Each has the name that messages and scenarios use. */
import { Field, Select } from '../ui/fields';

/** A list is a choice, and a text is an example. */
type Options = Record<string, string | readonly string[]>;

const COMMON: Options = {
  unit: ['Wh', 'kWh', 'MWh', 'W', 'kW', 'MW'],
  meaning: ['energy', 'mean-power', 'point-power', 'counter'],
  zone: 'Europe/Berlin',
  step: '15m',
  stamp: ['start', 'end'],
  dateOrder: ['dmy', 'mdy', 'ymd'],
};

const COLUMN = 'a heading or number';
const RARE: Options = {
  gaps: ['like-day', 'linear', 'zero', 'refuse'],
  annualKWh: '3500',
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

export function FileOptions() {
  return (
    <>
      <Fields options={COMMON} />
      <details className="more">
        <summary>Columns, gaps and further options</summary>
        <Fields options={RARE} />
      </details>
    </>
  );
}

function Fields({ options }: { options: Options }) {
  return (
    <div className="fields">
      {Object.entries(options).map(([key, kind]) =>
        typeof kind === 'string' ? (
          <Field key={key} label={key} name={key} placeholder={kind && `e.g. ${kind}`} />
        ) : (
          <Select
            key={key}
            label={key}
            name={key}
            blank="From the file"
            choices={kind.map((choice) => [choice, choice])}
          />
        ),
      )}
    </div>
  );
}
