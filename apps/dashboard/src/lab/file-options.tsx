/** The fields that override a guess about a load file. */
import { Field, Select } from '../ui/fields';
import { COMMON, type Options, RARE } from './option-choices';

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
