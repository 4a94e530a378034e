/** A range of whole days, as the fields `first` and `last` of a form. */
import { useZone } from '../state/contexts';
import { Field } from '../ui/fields';

export function DayFields({ hint }: { hint: string }) {
  const zone = useZone();
  return (
    <div className="fields">
      <Field
        label={`First day (${zone})`}
        name="first"
        type="date"
        min="2000-01-01"
        max="2099-12-31"
        hint={hint}
      />
      <Field label={`Last day (${zone})`} name="last" type="date" min="2000-01-01" max="2099-12-31" />
    </div>
  );
}
