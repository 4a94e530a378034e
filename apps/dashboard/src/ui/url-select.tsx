/** Filters that are kept in the URL. */
import type { ComponentProps } from 'react';
import { useApi } from '../api/queries';
import type { Group, Page } from '../api/types';
import { setUrlParams, useUrlParams } from '../state/url';
import { Select } from './fields';

/** A value that only the URL knows is offered too, as it does filter what is shown. */
export function UrlSelect({ param, choices, ...rest }: { param: string } & ComponentProps<typeof Select>) {
  const value = useUrlParams()[param] ?? '';
  const known = value === '' || choices.some(([key]) => key === value);
  return (
    <Select
      value={value}
      choices={known ? choices : [...choices, [value, value]]}
      onChange={({ target }) => setUrlParams({ [param]: target.value })}
      {...rest}
    />
  );
}

export function GroupFilter() {
  const groups = useApi<Page<Group>>('/groups', { limit: 1000 }).data?.items ?? [];
  return (
    <UrlSelect
      param="group"
      label="Group"
      blank="All groups"
      choices={groups.map(({ name }) => [name, name])}
    />
  );
}
