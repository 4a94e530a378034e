/** A text filter that is kept in the URL, and applied once the typing rests. */
import { type ComponentProps, useEffect, useRef } from 'react';
import { setUrlParams, useUrlParams } from '../state/url';
import { Field } from './fields';

const REST_MS = 250;

export function SearchField({ param, ...rest }: { param: string } & ComponentProps<typeof Field>) {
  const applied = useUrlParams()[param] ?? '';
  const input = useRef<HTMLInputElement>(null);
  const timer = useRef<ReturnType<typeof setTimeout>>(undefined);
  useEffect(() => {
    if (input.current && input.current !== document.activeElement) input.current.value = applied;
  }, [applied]);
  useEffect(() => () => clearTimeout(timer.current), []);
  const type = (text: string) => {
    clearTimeout(timer.current);
    timer.current = setTimeout(() => setUrlParams({ [param]: text.trim() }), REST_MS);
  };
  return (
    <Field ref={input} type="search" maxLength={64} onChange={({ target }) => type(target.value)} {...rest} />
  );
}
