/** What stands in the place of data: loading, empty and error states. */
import type { ReactNode } from 'react';
import { ApiError } from '../api/api-error';
import { decimal } from '../format/numbers';
import { sentence } from '../format/words';
import { Button } from './button';
import { Icon } from './icon';

const MAX_FIELDS_SHOWN = 50;

interface LoadedProps<Data> {
  /** Completes "Loading ...". */
  what: string;
  query: { data: Data | undefined; error: Error | null; refetch: () => unknown };
  children: (data: Data) => ReactNode;
}

/** Data that has once come stays on the screen through later failures. */
export function Loaded<Data>({ what, query, children }: LoadedProps<Data>) {
  if (query.data !== undefined) return children(query.data);
  if (!query.error) return <Loading what={what} />;
  return (
    <div className="placeholder" role="alert">
      <strong>Could not load {what}</strong>
      <p>{sentence(query.error.message)}</p>
      <Button icon="refresh" onClick={() => void query.refetch()}>
        Try again
      </Button>
    </div>
  );
}

export function Loading({ what }: { what: string }) {
  return (
    <div className="placeholder" role="status" aria-busy="true">
      <span className="spinner" />
      <p>Loading {what}…</p>
    </div>
  );
}

export function Empty({
  title,
  children,
  action,
}: {
  title: string;
  children: ReactNode;
  action?: ReactNode;
}) {
  return (
    <div className="placeholder">
      <strong>{title}</strong>
      <p>{children}</p>
      {action}
    </div>
  );
}

const NOTICE_ICONS = { good: 'check', warning: 'warning', bad: 'warning', plain: 'lock' } as const;

export function Notice({ tone, children }: { tone: keyof typeof NOTICE_ICONS; children: ReactNode }) {
  return (
    <div className="notice" data-tone={tone} role={tone === 'bad' ? 'alert' : 'status'}>
      <Icon name={NOTICE_ICONS[tone]} />
      <div>{children}</div>
    </div>
  );
}

/** Why an action failed, with each field or line at fault. */
export function Failure({ error }: { error: Error | null }) {
  if (!error) return null;
  const all = error instanceof ApiError ? error.fields : [];
  const fields = all.length === 1 && all.every(({ message }) => error.message.includes(message)) ? [] : all;
  return (
    <Notice tone="bad">
      {sentence(error.message)}
      {fields.length > 0 && (
        <ul>
          {fields.slice(0, MAX_FIELDS_SHOWN).map(({ line, field, message }, place) => (
            <li key={place}>
              {line !== undefined && `Line ${line}, `}
              {field}: {message}
            </li>
          ))}
          {fields.length > MAX_FIELDS_SHOWN && <li>and {decimal(fields.length - MAX_FIELDS_SHOWN)} more</li>}
        </ul>
      )}
    </Notice>
  );
}
