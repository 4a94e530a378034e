/** Says so when what is on the screen may be out of date. */
import { dateTime } from '../format/times';
import { live } from '../live/live';
import { useZone } from '../state/contexts';
import { useStore } from '../state/store';
import { Button } from '../ui/button';
import { Icon } from '../ui/icon';

export function StaleBanner() {
  const status = useStore(live.status);
  const zone = useZone();
  if (status.kind !== 'stale') return null;
  return (
    <div className="stale-banner" role="alert">
      <Icon name="warning" />
      <p>
        <strong>This data is stale.</strong> The head-end was last heard at {dateTime(status.sinceMs, zone)}{' '}
        {zone}. The page reconnects and catches up by itself; if it does not, check that the head-end and its
        database are running.
      </p>
      <Button onClick={() => live.connect()}>Try now</Button>
    </div>
  );
}
