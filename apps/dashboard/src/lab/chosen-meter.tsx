/** The meter that the Lab is working on: the one in the URL, or else the simulator's first. */
import type { ReactNode } from 'react';

import { useApi } from '../api/queries';
import type { Page } from '../api/types';
import { useUrlParams } from '../state/url';
import { SearchField } from '../ui/search-field';
import { Empty, Loaded } from '../ui/states';

export function ChosenMeter({ children }: { children: (address: string) => ReactNode }) {
  const { meter } = useUrlParams();
  const first = useApi<Page<{ address: string }>>('/lab/meters', { limit: 1 });
  return (
    <>
      <div className="filters" role="search">
        <SearchField param="meter" label="Meter" placeholder={first.data?.items[0]?.address} />
      </div>
      <Loaded what="the meters" query={first}>
        {({ items }) => {
          const address = meter ?? items[0]?.address;
          return address === undefined ? <NoSuchMeter /> : children(address);
        }}
      </Loaded>
    </>
  );
}

export function NoSuchMeter() {
  return (
    <div className="panel">
      <Empty title="No simulated meter has this address">
        Type a whole address, or open a meter and press Open in Lab.
      </Empty>
    </div>
  );
}
