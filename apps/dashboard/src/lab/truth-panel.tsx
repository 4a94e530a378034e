/** One meter's truth, drawn over its stored periods. */
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { useCallback } from 'react';
import { isUnknown } from '../api/api-error';
import { request } from '../api/client';
import { meterPath } from '../api/params';
import type { Meter, Series } from '../api/types';
import { SeriesPanel } from '../charts/series-panel';
import { useSeries } from '../charts/use-series';
import { DAY_MS } from '../format/times';
import { useFleet } from '../live/fleet-feed';
import { useLive } from '../live/live';
import { meterPower, periodsSign } from '../meter/meter-power';
import { Failure, Loaded } from '../ui/states';
import { NoSuchMeter } from './chosen-meter';
import { truthPowers } from './truth';

/** Up to here a series has a point for each period, as the truth has. */
const LONGEST_MS = 30 * DAY_MS;

export function TruthPanel({ address }: { address: string }) {
  const meter = useLive<Meter>(`meter:${address}`, meterPath(address));
  if (isUnknown(meter.error) || meter.data?.simulated === false) return <NoSuchMeter />;
  return (
    <Loaded what="the meter" query={meter}>
      {(data) => <Curves meter={data} />}
    </Loaded>
  );
}

function Curves({ meter }: { meter: Meter }) {
  const reach = [useFleet().data?.clock.now, meter.lastPeriodEnd];
  const source = useSeries({ meter: meter.id, sign: periodsSign(meter), longestMs: LONGEST_MS, reach });
  const { data: series, dataUpdatedAt } = source.query;
  const params = { meters: meter.address, from: series?.from, to: series?.to };
  const { data: truth, error } = useQuery({
    queryKey: ['/lab/truth', params, dataUpdatedAt],
    queryFn: async ({ signal }) =>
      truthPowers(await (await request('/lab/truth', { params, signal })).text()),
    enabled: series !== undefined,
    placeholderData: keepPreviousData,
  });
  const dataOf = useCallback((stored: Series) => ({ ...meterPower(stored), truth }), [truth]);
  return (
    <SeriesPanel
      title={`Truth over stored data, meter ${meter.id}`}
      source={source}
      dataOf={dataOf}
      advice="Advance the clock, so that the meter records some."
    >
      <Failure error={error} />
    </SeriesPanel>
  );
}
