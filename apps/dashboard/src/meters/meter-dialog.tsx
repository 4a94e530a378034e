/** Adds or changes a meter, with a test of the connection before anything is stored. */
import { useMutation } from '@tanstack/react-query';
import { fetchJson, post } from '../api/client';
import { meterPath } from '../api/params';
import { refresh } from '../api/query-client';
import type { ConnectionTest, Meter } from '../api/types';
import { useSession } from '../state/contexts';
import { Button } from '../ui/button';
import { Dialog } from '../ui/dialog';
import { Field, Form, type FormValues } from '../ui/fields';
import { Failure } from '../ui/states';
import { ConnectionResult } from './connection-result';
import { meterFrom } from './meter-form';

interface Props {
  /** The one to change; without it a meter is added. */
  meter?: Meter;
  onSaved: (meter: Meter) => void;
  onClose: () => void;
}

export function MeterDialog({ meter, onSaved, onClose }: Props) {
  const test = useMutation({
    mutationFn: (values: FormValues) => post<ConnectionTest>('/connection-tests', meterFrom(values)),
  });
  const save = useMutation({
    mutationFn: (values: FormValues) =>
      meter
        ? fetchJson<Meter>(meterPath(meter.id), { method: 'PATCH', body: meterFrom(values) })
        : post<Meter>('/meters', meterFrom(values)),
    onSuccess(saved) {
      refresh('/meters', '/groups');
      onSaved(saved);
    },
  });
  const send = (values: FormValues, button: string) => {
    (button === 'test' ? save : test).reset();
    (button === 'test' ? test : save).mutate(values);
  };
  return (
    <Dialog title={meter ? `Change meter ${meter.id}` : 'Add a meter'} onClose={onClose}>
      <Form onSend={send}>
        <MeterFields meter={meter} />
        <Failure error={test.error ?? save.error} />
        {test.data && <ConnectionResult test={test.data} />}
        <div className="row end">
          <Button type="submit" value="test" busy={test.isPending}>
            Test connection
          </Button>
          <Button type="submit" look="primary" busy={save.isPending}>
            {meter ? 'Save' : 'Add'}
          </Button>
        </div>
      </Form>
    </Dialog>
  );
}

function MeterFields({ meter }: { meter: Meter | undefined }) {
  const { zone } = useSession();
  return (
    <>
      <div className="fields">
        <Field
          label="Address"
          name="address"
          defaultValue={meter?.address}
          maxLength={32}
          required
          hint="The meter’s device address on the line"
        />
        <Field
          label="Endpoint"
          name="endpoint"
          defaultValue={meter?.endpoint}
          required
          hint="tcp://host:port, rfc2217://host:port or a serial device"
        />
        <Field
          label="Password"
          name="password"
          type="password"
          autoComplete="new-password"
          hint={
            meter?.hasPassword
              ? 'Leave it empty to keep the stored one'
              : 'Most meters need it for the load profile'
          }
        />
        <Field
          label="Time zone"
          name="zone"
          defaultValue={meter?.zone ?? zone}
          list="zones"
          hint="The zone that the meter’s clock keeps"
        />
        <Field label="Group" name="group" defaultValue={meter?.group} hint="Optional" />
        {!meter && <Field label="Id" name="id" hint="Optional; the address by default" />}
      </div>
      <datalist id="zones">
        {[...new Set(['UTC', ...Intl.supportedValuesOf('timeZone')])].map((name) => (
          <option key={name} value={name} />
        ))}
      </datalist>
      <details className="more">
        <summary>Sessions, serial number and dialect</summary>
        <div className="fields">
          <Field
            label="Sessions at once"
            name="maxSessions"
            inputMode="numeric"
            defaultValue={meter?.maxSessions}
            hint="On this endpoint; 1 by default"
          />
          <Field
            label="Expected serial number"
            name="expectedSerial"
            defaultValue={meter?.expectedSerial ?? ''}
          />
          <Field
            label="Dialect"
            name="dialect"
            defaultValue={meter?.dialect ? JSON.stringify(meter.dialect) : ''}
            hint="JSON, for a meter with quirks"
          />
        </div>
      </details>
    </>
  );
}
