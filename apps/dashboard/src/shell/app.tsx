/** Lets a user in: asks for the token if one is needed, and then shows the views. */
import { useApi } from '../api/queries';
import { token, tokenRefused } from '../api/token';
import type { Session } from '../api/types';
import { FleetFeed } from '../live/fleet-feed';
import { useLiveConnection } from '../live/live';
import { SessionContext, ZoneContext } from '../state/contexts';
import { useChosenZone } from '../state/preferences';
import { useStore } from '../state/store';
import { Loaded } from '../ui/states';
import { StaleBanner } from './stale-banner';
import { TokenPrompt } from './token-prompt';
import { TopBar } from './top-bar';
import { Views } from './views';

/** Also how soon a page notices that its token is no longer good, or that a head-end has come up. */
const SESSION_POLL_MS = 10_000;

export function App() {
  const bearer = useStore(token);
  return useStore(tokenRefused) ? <TokenPrompt refused={bearer !== null} /> : <Entrance key={bearer} />;
}

function Entrance() {
  const session = useApi<Session>('/session', undefined, { everyMs: SESSION_POLL_MS });
  return (
    <Loaded what="the dashboard" query={session}>
      {(data) => <Shell session={data} />}
    </Loaded>
  );
}

function Shell({ session }: { session: Session }) {
  useLiveConnection();
  return (
    <SessionContext value={session}>
      <ZoneContext value={useChosenZone(session.zone)}>
        <FleetFeed>
          <a className="skip-link" href="#content">
            Skip to the content
          </a>
          <header className="top">
            <TopBar />
            <StaleBanner />
          </header>
          <Views />
        </FleetFeed>
      </ZoneContext>
    </SessionContext>
  );
}
