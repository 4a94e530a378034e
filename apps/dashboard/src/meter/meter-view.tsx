/** One meter: all that is known of it. */
import { useCallback } from 'react';
import { Link } from 'wouter';
import { isUnknown } from '../api/api-error';
import { meterPath, withParams } from '../api/params';
import type { MeterDetail, Series } from '../api/types';
import { overdueBands } from '../charts/bands';
import { SeriesPanel } from '../charts/series-panel';
import { useSeries } from '../charts/use-series';
import { counted } from '../format/numbers';
import { dateTime } from '../format/times';
import { sentence } from '../format/words';
import { useLive } from '../live/live';
import { ZoneContext, useZone } from '../state/contexts';
import { useChosenZone } from '../state/preferences';
import { Badge } from '../ui/badge';
import { Page } from '../ui/page';
import { Empty, Failure, Loaded, Notice } from '../ui/states';
import { AttemptsPanel } from './attempts-panel';
import { DriftPanel } from './drift-panel';
import { HeatMapPanel } from './heat-map-panel';
import { JournalPanels } from './journal-panels';
import { MeterActions, useReadNow } from './meter-actions';
import { meterPower, periodsSign } from './meter-power';
import { MeterStats } from './meter-stats';
import { RegistersPanel } from './registers-panel';

export function MeterView({ id }: { id: string }) {
  const meter = useLive<MeterDetail>(`meter:${id}`, meterPath(id));
  if (meter.data) return <InItsZone meter={meter.data} />;
  return (
    <Page title={`Meter ${id}`}>
      {isUnknown(meter.error) ? (
        <Empty title="No meter has this id">
          <Link href={withParams('/meters', { search: id })}>Search for it</Link> by address or serial number,
          or add it there.
        </Empty>
      ) : (
        <Loaded what="the meter" query={meter}>
          {() => null}
        </Loaded>
      )}
    </Page>
  );
}

function InItsZone({ meter }: { meter: MeterDetail }) {
  return (
    <ZoneContext value={useChosenZone(meter.zone)}>
      <Details meter={meter} />
    </ZoneContext>
  );
}

function Details({ meter }: { meter: MeterDetail }) {
  const read = useReadNow(meter.id);
  const { lastPeriodEnd } = meter;
  const failedAt = meter.failures > 0 && meter.retiredAt === null ? meter.lastAttemptAt : null;
  const series = useSeries({
    meter: meter.id,
    sign: periodsSign(meter),
    reach: failedAt === null ? [] : [failedAt, lastPeriodEnd],
  });
  const dataOf = useCallback(
    (stored: Series) => meterPower(stored, overdueBands(lastPeriodEnd, failedAt)),
    [lastPeriodEnd, failedAt],
  );
  const zone = useZone();
  return (
    <Page
      title={`Meter ${meter.id}`}
      about={<About meter={meter} />}
      actions={<MeterActions meter={meter} read={read} />}
    >
      {read.data && (
        <Notice tone="good">
          Read at {dateTime(read.data.readAt, zone)} {zone}: {counted(read.data.values.length, 'value')}{' '}
          stored.
        </Notice>
      )}
      <Failure error={read.error} />
      {meter.error && !read.error && (
        <Notice tone="warning">
          <strong>
            {meter.failures === 1 ? 'The last attempt' : `The last ${meter.failures} attempts`} failed.
          </strong>{' '}
          {sentence(meter.error.message)} Recent attempts, below, has the bytes.
        </Notice>
      )}
      <MeterStats meter={meter} />
      <div className="grid">
        <SeriesPanel
          title="Load curve"
          source={series}
          dataOf={dataOf}
          advice={
            meter.hasPassword
              ? 'Press Read now, or wait for its turn.'
              : 'Most meters give their load profile only with a password. Add it under Change.'
          }
          columns={8}
        />
        <RegistersPanel reading={meter.reading} columns={4} />
        <HeatMapPanel meter={meter} />
        <AttemptsPanel meter={meter} columns={6} />
        <DriftPanel meter={meter} columns={6} />
        <JournalPanels meter={meter} />
      </div>
    </Page>
  );
}

function About({ meter }: { meter: MeterDetail }) {
  return (
    <>
      <Badge state={meter.state} />
      <span>
        Group <Link href={withParams('/meters', { group: meter.group })}>{meter.group}</Link>
      </span>
      {meter.address !== meter.id && <span>Address {meter.address}</span>}
      {meter.serial !== null && <span>Serial {meter.serial}</span>}
      <span>{meter.endpoint}</span>
      <span>{meter.zone}</span>
    </>
  );
}
