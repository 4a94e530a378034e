/** States as a shape and a word, of which colour is only the echo. */
import type { ReactNode } from 'react';
import type { MeterState } from '../api/types';
import { STATE_NAMES } from '../format/words';
import { Icon, type IconName } from './icon';

export const STATE_ICONS: Record<MeterState, IconName> = {
  ok: 'check',
  unread: 'dot',
  alarm: 'bang',
  failing: 'slash',
  unreachable: 'cross',
  retired: 'minus',
};

/** Looks like the state, and says its name unless it is given other words. */
export function Badge({ state, children }: { state: MeterState; children?: ReactNode }) {
  return (
    <span className="badge">
      <span className="mark" data-state={state}>
        <Icon name={STATE_ICONS[state]} />
      </span>
      {children ?? STATE_NAMES[state]}
    </span>
  );
}
