/** The access token: kept for this tab, or on this device if the user asks. It never goes into a URL. */
import { recall, remember } from '../state/storage';
import { createStore } from '../state/store';

export const token = createStore(recall('sessionStorage', 'token') ?? recall('localStorage', 'token'));

/** Whether the head-end has refused the present token, or the lack of one. */
export const tokenRefused = createStore(false);

export function changeToken(value: string | null, onDevice = false): void {
  remember('sessionStorage', 'token', value);
  remember('localStorage', 'token', onDevice ? value : null);
  token.set(value);
  tokenRefused.set(false);
}
