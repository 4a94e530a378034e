/** The filters that alarms and events share. */
import type { ReactNode } from 'react';
import type { Params } from '../api/params';
import { rangeOfDays } from '../format/times';
import { useZone } from '../state/contexts';
import { useUrlParams } from '../state/url';
import { SearchField } from '../ui/search-field';
import { GroupFilter } from '../ui/url-select';

export function JournalFilters({ children }: { children: ReactNode }) {
  const zone = useZone();
  return (
    <div className="filters" role="search">
      <SearchField param="meter" label="Meter" placeholder="A whole id" />
      <GroupFilter />
      {children}
      <SearchField param="first" label={`From (${zone})`} type="date" />
      <SearchField param="last" label={`To (${zone})`} type="date" />
    </div>
  );
}

/** What those filters ask of the API. */
export function useJournalParams(): Params {
  const { meter, group, first, last } = useUrlParams();
  return { meter, group, ...rangeOfDays(first, last, useZone()) };
}
