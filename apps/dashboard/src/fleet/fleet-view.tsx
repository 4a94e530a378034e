/** The first page: the whole fleet at a glance. */
import { Link } from 'wouter';
import type { Fleet, Series } from '../api/types';
import { collectedPart } from '../charts/bands';
import { type PowerData, powerOf } from '../charts/power';
import { SeriesPanel } from '../charts/series-panel';
import { useSeries } from '../charts/use-series';
import { counted } from '../format/numbers';
import { useFleet } from '../live/fleet-feed';
import { MeterTable } from '../meters/meter-table';
import { Page } from '../ui/page';
import { Panel } from '../ui/panel';
import { Empty, Loaded } from '../ui/states';
import { FleetStats } from './fleet-stats';
import { MapPanel } from './map-panel';
import { OpenAlarms } from './open-alarms';
import { ReadFailures } from './read-failures';

const WORST_FIRST = { sort: 'state', order: 'desc' } as const;
const LIST_HEIGHT = 306;

export function FleetView() {
  const fleet = useFleet();
  return (
    <Page title="Fleet" about={fleet.data && `${counted(fleet.data.meters, 'meter')} in service`}>
      <Loaded what="the fleet" query={fleet}>
        {(data) => (data.meters === 0 ? <NoMeters /> : <Overview fleet={data} />)}
      </Loaded>
    </Page>
  );
}

function Overview({ fleet }: { fleet: Fleet }) {
  const series = useSeries({ sign: fleet.periodsStored });
  return (
    <>
      <FleetStats fleet={fleet} />
      <div className="grid">
        <SeriesPanel
          title="Fleet power"
          source={series}
          dataOf={fleetPower}
          advice="The curve appears as load profiles are read. If it does not, see why meters fail in the table below."
          columns={8}
          height={258}
        />
        <MapPanel states={fleet.states} columns={4} />
        <Panel
          title="Meters"
          note="Worst first"
          actions={<Link href="/meters">All meters</Link>}
          columns={8}
          flush
        >
          <MeterTable query={WORST_FIRST} height={LIST_HEIGHT} brief />
        </Panel>
        <OpenAlarms total={fleet.openAlarms} columns={4} height={LIST_HEIGHT} />
        <ReadFailures errors={fleet.reads.errors} />
      </div>
    </>
  );
}

function NoMeters() {
  return (
    <div className="panel">
      <Empty title="No meters are registered">
        Go to <Link href="/meters">Meters</Link> to add one or to import an inventory. For a simulated fleet,
        start with <code>flagfleet up</code>.
      </Empty>
    </div>
  );
}

function fleetPower(series: Series): PowerData {
  const { points, bands } = collectedPart(series.points);
  return { powers: points.map((point) => ({ ...powerOf(point), meters: point.meters })), bands };
}
