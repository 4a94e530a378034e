/** The fleet's figures, which the top bar and most views share. */
import { type ReactNode, createContext, use } from 'react';
import type { Fleet } from '../api/types';
import { type Live, useLive } from './live';

const FleetContext = createContext<Live<Fleet> | undefined>(undefined);

export function FleetFeed({ children }: { children: ReactNode }) {
  return <FleetContext value={useLive<Fleet>('fleet', '/fleet')}>{children}</FleetContext>;
}

export function useFleet(): Live<Fleet> {
  const fleet = use(FleetContext);
  if (!fleet) throw new Error('useFleet needs a FleetFeed above it');
  return fleet;
}
