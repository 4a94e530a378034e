/** What a user has chosen for this browser: the theme, and the zone in which times are shown. */
import { recall, remember } from './storage';
import { type Store, createStore, useStore } from './store';

export const themeChoice = preference('theme', ['system', 'light', 'dark']);
export const zoneChoice = preference('zone', ['meters', 'utc', 'browser']);

const darkQuery = matchMedia('(prefers-color-scheme: dark)');
const theme = createStore(applyTheme());
darkQuery.addEventListener('change', () => theme.set(applyTheme()));
themeChoice.watch(() => theme.set(applyTheme()));

export function useTheme(): 'light' | 'dark' {
  return useStore(theme);
}

/** The zone to show, for meters that stand in `metersZone`. */
export function useChosenZone(metersZone: string): string {
  const choice = useStore(zoneChoice);
  if (choice === 'browser') return browserZone;
  return choice === 'utc' ? 'UTC' : metersZone;
}

export const browserZone = new Intl.DateTimeFormat().resolvedOptions().timeZone;

function applyTheme(): 'light' | 'dark' {
  const choice = themeChoice.get();
  const system = darkQuery.matches ? 'dark' : 'light';
  return (document.documentElement.dataset.theme = choice === 'system' ? system : choice);
}

function preference<const Choice extends string>(key: string, choices: [Choice, ...Choice[]]): Store<Choice> {
  const store = createStore(choices.find((choice) => choice === recall('localStorage', key)) ?? choices[0]);
  store.watch(() => remember('localStorage', key, store.get()));
  return store;
}
