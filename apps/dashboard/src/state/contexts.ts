/** What every view may ask about its surroundings. */
import { createContext, use } from 'react';
import type { Session } from '../api/types';

export const SessionContext = createContext<Session>({ role: 'viewer', simulator: false, zone: 'UTC' });
export const ZoneContext = createContext('UTC');

export function useSession(): Session {
  return use(SessionContext);
}

export function useMayChange(): boolean {
  return useSession().role === 'operator';
}

/** The zone in which times are shown here. */
export function useZone(): string {
  return use(ZoneContext);
}
