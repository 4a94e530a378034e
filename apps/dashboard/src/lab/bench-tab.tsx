/** One simulated meter as if it stood on the bench: its LCD, push button and serial console. */
import { useMutation } from '@tanstack/react-query';
import { Link } from 'wouter';
import { isUnknown } from '../api/api-error';
import { post } from '../api/client';
import { meterPath } from '../api/params';
import { useApi } from '../api/queries';
import { refresh } from '../api/query-client';
import { dateTime } from '../format/times';
import { RegisterTable } from '../meter/registers-panel';
import { useChosenZone } from '../state/preferences';
import { Button } from '../ui/button';
import { Panel } from '../ui/panel';
import { Failure, Loaded } from '../ui/states';
import { Facts } from '../ui/stats';
import { ChosenMeter, NoSuchMeter } from './chosen-meter';
import { ConsolePanel } from './console-panel';
import { Display } from './lcd';
import { LineTap } from './line-tap';
import type { BenchMeter } from './types';

const POLL_MS = 1000;

export function BenchTab() {
  return <ChosenMeter>{(address) => <Bench key={address} address={address} />}</ChosenMeter>;
}

function Bench({ address }: { address: string }) {
  const path = `/lab${meterPath(address)}`;
  const meter = useApi<BenchMeter>(path, undefined, { everyMs: POLL_MS });
  const press = useMutation({ mutationFn: () => post(`${path}/button`), onSuccess: () => refresh(path) });
  if (isUnknown(meter.error)) return <NoSuchMeter />;
  return (
    <Loaded what="the meter" query={meter}>
      {(data) => (
        <div className="grid">
          <Panel
            title={`Meter ${data.address}`}
            note={data.model}
            actions={<Link href={meterPath(data.address)}>Stored data</Link>}
            columns={3}
          >
            <Display lcd={data.lcd} />
            <Button changes onClick={() => press.mutate()}>
              Push button
            </Button>
            <Failure error={press.error ?? meter.error} />
            <State meter={data} />
          </Panel>
          <ConsolePanel path={path} columns={6} />
          <Panel title="Registers" note="In the meter, now" columns={3} flush>
            <RegisterTable values={data.registers} maxHeight={440} />
          </Panel>
          <LineTap address={data.address} />
        </div>
      )}
    </Loaded>
  );
}

function State({ meter }: { meter: BenchMeter }) {
  const zone = useChosenZone(meter.zone);
  const errors = meter.errors.map(({ fault, meterTime }, place) => (
    <div key={place}>
      {dateTime(meterTime, zone)} {fault}
    </div>
  ));
  return (
    <Facts
      facts={[
        ['Power mode', meter.powerMode],
        ['Its clock', `${dateTime(meter.meterTime, zone)} ${zone}`],
        ['Serial number', meter.serial],
        ['Battery', `${meter.batteryVolts} V`],
        ['Temperature', `${meter.celsius} °C`],
        ['STATUS bits', meter.status.join(', ') || 'None'],
        ['Faults now', meter.faults.join(', ') || 'None'],
        ['Last errors', errors.length > 0 ? errors : 'None'],
      ]}
    />
  );
}
