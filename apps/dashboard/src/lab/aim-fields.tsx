/** The fields that choose meters. Each narrows the choice, and with none it is the whole fleet. */
import { useUrlParams } from '../state/url';
import { Field, Select } from '../ui/fields';
import type { SimulatedFleet } from './types';

export function AimFields({ fleet }: { fleet: SimulatedFleet }) {
  return (
    <>
      <Select
        label="Group"
        name="group"
        blank="All groups"
        choices={fleet.groups.map((name) => [name, name])}
      />
      <Field label="Addresses" name="meters" defaultValue={useUrlParams().meter} placeholder="all" />
      <Field
        label={`Gateway (0 to ${fleet.gateways - 1})`}
        name="gateway"
        inputMode="numeric"
        placeholder="all"
      />
      <Field label="Share of those (%)" name="share" inputMode="decimal" placeholder="100" />
    </>
  );
}
