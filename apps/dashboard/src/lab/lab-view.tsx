/** The controls of the attached simulator. */
import { Link } from 'wouter';
import { withParams } from '../api/params';
import { useApi } from '../api/queries';
import { counted } from '../format/numbers';
import { useSession } from '../state/contexts';
import { oneOf, useUrlParams } from '../state/url';
import { Tabs } from '../ui/links';
import { Page } from '../ui/page';
import { Empty, Loaded } from '../ui/states';
import { AuditTab } from './audit-tab';
import { BenchTab } from './bench-tab';
import { ClockControls } from './clock-controls';
import { LoadsTab } from './loads-tab';
import { TroubleTab } from './trouble-tab';
import type { SimulatedFleet } from './types';

const TABS = {
  '': { name: 'Faults and events', Tab: TroubleTab },
  loads: { name: 'Load files', Tab: LoadsTab },
  audit: { name: 'Audit', Tab: AuditTab },
  bench: { name: 'Bench', Tab: BenchTab },
};

export function LabView({ params }: { params: { tab?: string | undefined } }) {
  const tab = oneOf(TABS, params.tab ?? '');
  if (useSession().simulator && tab !== undefined) return <Lab tab={tab} />;
  return (
    <Page title="Lab">
      {tab === undefined ? (
        <Empty title="The Lab has no such page">
          Check the link, or go to the <Link href="/lab">Lab</Link>.
        </Empty>
      ) : (
        <Empty title="No simulator is attached">
          Start with <code>flagfleet up</code>, or give the head-end a <code>SIMULATOR_URL</code>. The other
          views need none.
        </Empty>
      )}
    </Page>
  );
}

function Lab({ tab }: { tab: keyof typeof TABS }) {
  const fleet = useApi<SimulatedFleet>('/lab/fleet');
  // The meter that is being worked on goes along from tab to tab.
  const { meter } = useUrlParams();
  const { Tab } = TABS[tab];
  const tabs = Object.entries(TABS).map(
    ([key, { name }]) => [withParams(key ? `/lab/${key}` : '/lab', { meter }), name] as const,
  );
  const about =
    fleet.data &&
    `${counted(fleet.data.meters, 'simulated meter')} on ${counted(fleet.data.gateways, 'gateway')}`;
  return (
    <Page title="Lab" about={about} actions={<ClockControls />}>
      <Tabs label="Lab" tabs={tabs} />
      <Loaded what="the simulator" query={fleet}>
        {(data) => <Tab fleet={data} />}
      </Loaded>
    </Page>
  );
}
