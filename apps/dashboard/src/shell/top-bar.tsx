/** What stays on top of every view: the way around, the fleet's time, and the state of the connection. */
import { Link, useLocation } from 'wouter';
import { decimal } from '../format/numbers';
import { useFleet } from '../live/fleet-feed';
import { live } from '../live/live';
import { useMayChange, useSession } from '../state/contexts';
import { useStore } from '../state/store';
import { Badge } from '../ui/badge';
import { Brand } from './brand';
import { FleetClock } from './fleet-clock';
import { Settings } from './settings';

const CONNECTION_BADGES = {
  connecting: <Badge state="unread">Connecting</Badge>,
  live: <Badge state="ok">Live</Badge>,
  stale: <Badge state="unreachable">Stale</Badge>,
};

export function TopBar() {
  const { simulator } = useSession();
  const mayChange = useMayChange();
  const openAlarms = useFleet().data?.openAlarms ?? 0;
  return (
    <div className="top-bar">
      <Brand />
      <nav aria-label="Views">
        <ViewLink href="/" name="Fleet" />
        <ViewLink href="/meters" name="Meters" />
        <ViewLink href="/alarms" name="Alarms" count={openAlarms} />
        <ViewLink href="/events" name="Events" />
        {simulator && <ViewLink href="/lab" name="Lab" />}
      </nav>
      <FleetClock />
      <div className="top-tools">
        {!mayChange && <span className="tag">View only</span>}
        <span role="status" aria-label="Connection">
          {CONNECTION_BADGES[useStore(live.status).kind]}
        </span>
        <Settings />
      </div>
    </div>
  );
}

function ViewLink({ href, name, count = 0 }: { href: string; name: string; count?: number }) {
  const [path] = useLocation();
  const current = path === href || path.startsWith(`${href}/`);
  return (
    <Link href={href} aria-current={current ? 'page' : undefined}>
      {name} {count > 0 && <span className="count">{decimal(count)}</span>}
    </Link>
  );
}
