/** The frame of a view: its heading, its actions, and the browser's title. */
import { type ReactNode, useEffect } from 'react';

interface Props {
  title: string;
  /** Stands beside the heading. */
  about?: ReactNode;
  actions?: ReactNode;
  children: ReactNode;
}

export function Page({ title, about, actions, children }: Props) {
  useEffect(() => {
    document.title = `${title} · Flagfleet`;
  }, [title]);
  return (
    <>
      <div className="page-head">
        <h1>{title}</h1>
        <div className="page-about">{about}</div>
        <div className="row">{actions}</div>
      </div>
      {children}
    </>
  );
}
