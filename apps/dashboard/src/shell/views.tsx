/** Which URL shows which view. */
import { useEffect, useRef } from 'react';
import { Link, Route, Switch } from 'wouter';
import { usePathname } from 'wouter/use-browser-location';
import { meterIdIn } from '../api/params';
import { FleetView } from '../fleet/fleet-view';
import { AlarmsView } from '../journal/alarms-view';
import { EventsView } from '../journal/events-view';
import { LabView } from '../lab/lab-view';
import { MeterView } from '../meter/meter-view';
import { MetersView } from '../meters/meters-view';
import { Page } from '../ui/page';
import { Empty } from '../ui/states';
import { CrashGuard } from './crash-guard';

export function Views() {
  const path = usePathname();
  const main = useRef<HTMLElement>(null);
  const shownPath = useRef(path);
  useEffect(() => {
    if (shownPath.current === path) return;
    shownPath.current = path;
    // As after loading a page: the keyboard and a screen reader begin at the top of the new view.
    main.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, [path]);
  return (
    <main id="content" ref={main} tabIndex={-1}>
      <CrashGuard key={path}>
        <Switch>
          <Route path="/" component={FleetView} />
          <Route path="/meters" component={MetersView} />
          <Route path="/meters/:id">
            <MeterView id={meterIdIn(path)} />
          </Route>
          <Route path="/alarms" component={AlarmsView} />
          <Route path="/events" component={EventsView} />
          <Route path="/lab/:tab?" component={LabView} />
          <Route>
            <Page title="Not found">
              <Empty title="No view has this address">
                Check the link, or go to the <Link href="/">fleet</Link>.
              </Empty>
            </Page>
          </Route>
        </Switch>
      </CrashGuard>
    </main>
  );
}
