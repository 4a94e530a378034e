/** Which meters an action is for. */
import type { MeterFilter } from '../api/types';

/** The API takes this many ids in one request. */
export const MOST_SELECTED = 1000;

export interface Selection {
  selected: ReadonlySet<string>;
  onChange: (selected: ReadonlySet<string>) => void;
}

export interface Target {
  filter: MeterFilter;
  /** Such as "3 selected meters". */
  name: string;
}

export function toggled(selected: ReadonlySet<string>, id: string): ReadonlySet<string> {
  const next = new Set(selected);
  if (!next.delete(id) && next.size < MOST_SELECTED) next.add(id);
  return next;
}
