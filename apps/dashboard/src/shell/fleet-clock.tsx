/** The fleet's time, its zone and its speed. */
import { dateTime } from '../format/times';
import { speedName } from '../format/words';
import { useFleet } from '../live/fleet-feed';
import { useIsStale } from '../live/live';
import { useZone } from '../state/contexts';
import { useWallTime } from '../state/timing';

/** It runs on between messages, and stands still while the data is stale. */
export function FleetClock() {
  const { data, receivedMs } = useFleet();
  const zone = useZone();
  const sinceMs = Math.max(0, useWallTime() - receivedMs);
  const stale = useIsStale();
  if (!data) return <div className="fleet-clock" />;
  const { now, speed, simulated } = data.clock;
  return (
    <div className="fleet-clock" role="timer" aria-label={simulated ? 'Simulated time' : 'Time'}>
      <time>{dateTime(Date.parse(now) + (stale ? 0 : sinceMs * speed), zone)}</time>
      <span className="muted">{zone}</span>
      {simulated && <span className="tag">Simulated, {speedName(speed)}</span>}
    </div>
  );
}
