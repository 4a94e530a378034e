/** The browser's storage. Where it is forbidden or full, nothing is remembered and the page still works. */
type Place = 'localStorage' | 'sessionStorage';

export function recall(place: Place, key: string): string | null {
  try {
    return window[place].getItem(`flagfleet.${key}`);
  } catch {
    return null;
  }
}

/** Null forgets. */
export function remember(place: Place, key: string, value: string | null): void {
  try {
    if (value === null) window[place].removeItem(`flagfleet.${key}`);
    else window[place].setItem(`flagfleet.${key}`, value);
  } catch {
    // The value then lasts as long as the page.
  }
}
