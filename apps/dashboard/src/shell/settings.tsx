/** The theme, the zone, and signing out. */
import { changeToken, token } from '../api/token';
import { useSession } from '../state/contexts';
import { browserZone, themeChoice, zoneChoice } from '../state/preferences';
import { type Store, useStore } from '../state/store';
import { Button, IconButton } from '../ui/button';
import { Select } from '../ui/fields';

export function Settings() {
  const { zone } = useSession();
  const signedIn = useStore(token) !== null;
  const zones = { meters: `The meters’ (${zone})`, utc: 'UTC', browser: `This browser’s (${browserZone})` };
  return (
    <>
      <IconButton icon="settings" label="Settings" popoverTarget="settings" />
      <div id="settings" className="popover" popover="auto">
        <div className="stack">
          <Preference
            label="Theme"
            store={themeChoice}
            names={{ system: 'As the system', light: 'Light', dark: 'Dark' }}
          />
          <Preference label="Time zone" store={zoneChoice} names={zones} />
          <a href="/docs">API reference</a>
          {signedIn && <Button onClick={() => changeToken(null)}>Sign out</Button>}
        </div>
      </div>
    </>
  );
}

interface PreferenceProps<Choice extends string> {
  label: string;
  store: Store<Choice>;
  names: Record<Choice, string>;
}

function Preference<Choice extends string>({ label, store, names }: PreferenceProps<Choice>) {
  return (
    <Select
      label={label}
      choices={Object.entries(names)}
      value={useStore(store)}
      onChange={({ target }) => store.set(target.value as Choice)}
    />
  );
}
