/** Injects field events and line faults, and lists those that there are. */
import { useMutation } from '@tanstack/react-query';
import { useState } from 'react';
import { post } from '../api/client';
import { refresh } from '../api/query-client';
import { wordsOf } from '../format/words';
import { Button } from '../ui/button';
import { Field, Form, type FormValues, Select } from '../ui/fields';
import { Panel } from '../ui/panel';
import { Failure, Notice } from '../ui/states';
import { AimFields } from './aim-fields';
import { describeAim, entryFrom } from './entries';
import { EVENT_KINDS, FAULT_KINDS, type Parameter } from './kinds';
import { type Family, TroubleList } from './trouble-list';
import type { SimulatedFleet, Trouble } from './types';

const EVENTS: Family = {
  noun: 'event',
  title: 'Field events',
  path: '/lab/events',
  kinds: EVENT_KINDS,
  hits: 'Meters hit',
  stop: 'End',
};
const FAULTS: Family = {
  noun: 'fault',
  title: 'Line faults',
  path: '/lab/faults',
  kinds: FAULT_KINDS,
  hits: 'Sessions hit',
  stop: 'Clear',
};

export function TroubleTab({ fleet }: { fleet: SimulatedFleet }) {
  return (
    <div className="grid">
      <InjectPanel family={EVENTS} fleet={fleet} note="It happens to the meters themselves" />
      <InjectPanel family={FAULTS} fleet={fleet} note="It spoils sessions, not what meters record" />
      <TroubleList family={EVENTS} />
      <TroubleList family={FAULTS} />
    </div>
  );
}

function InjectPanel({ family, fleet, note }: { family: Family; fleet: SimulatedFleet; note: string }) {
  const { noun, path, kinds } = family;
  const [chosen, setChosen] = useState(Object.keys(kinds)[0] ?? '');
  const kind = kinds[chosen] ?? { name: chosen, effect: '' };
  const inject = useMutation({
    mutationFn: (values: FormValues) => post<Trouble>(path, entryFrom(values, kind)),
    onSuccess: () => refresh('/lab'),
  });
  return (
    <Panel title={noun === 'event' ? 'Inject an event' : 'Inject a fault'} note={note} columns={6}>
      <Form className="stack spread" onSend={(values) => inject.mutate(values)} onChange={inject.reset}>
        <div className="fields">
          <Select
            label="Kind"
            name="kind"
            choices={Object.entries(kinds).map(([key, { name }]) => [key, name])}
            value={chosen}
            onChange={({ target }) => setChosen(target.value)}
          />
          {!kind.instant && (
            <Field label="For (such as 20m)" name="for" defaultValue="1h" placeholder="ever" />
          )}
          {noun === 'fault' && (
            <Field label="Chance a session (%)" name="probability" inputMode="decimal" placeholder="100" />
          )}
          {kind.parameters?.map((parameter) => (
            <ParameterField key={chosen + parameter.key} parameter={parameter} />
          ))}
        </div>
        <div className="fields">
          <AimFields fleet={fleet} />
        </div>
        <Failure error={inject.error} />
        {inject.data && (
          <Notice tone="good">
            {kind.name} injected for {describeAim(inject.data)}.
          </Notice>
        )}
        <div className="form-foot">
          <p className="muted">{kind.effect}</p>
          <Button type="submit" look="primary" changes busy={inject.isPending}>
            Inject {noun}
          </Button>
        </div>
      </Form>
    </Panel>
  );
}

function ParameterField({ parameter: { key, label, usual, choices } }: { parameter: Parameter }) {
  if (!choices) return <Field label={label} name={key} placeholder={usual} />;
  return <Select label={label} name={key} choices={choices.map((choice) => [choice, wordsOf(choice)])} />;
}
