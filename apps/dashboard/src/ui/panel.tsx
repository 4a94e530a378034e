/** A titled box on a page's twelve-column grid. */
import { type CSSProperties, type ReactNode, useId } from 'react';

interface Props {
  title: string;
  /** Units, the zone, or how much is shown. */
  note?: ReactNode;
  actions?: ReactNode;
  /** Of twelve, on a wide screen. */
  columns?: number;
  /** For a table, which runs to the edges. */
  flush?: boolean;
  children: ReactNode;
}

export function Panel({ title, note, actions, columns = 12, flush = false, children }: Props) {
  const id = useId();
  return (
    <section className="panel" aria-labelledby={id} style={{ '--columns': columns } as CSSProperties}>
      <div className="panel-head">
        <h2 id={id}>{title}</h2>
        <span className="panel-note">{note}</span>
        <div className="row">{actions}</div>
      </div>
      <div className={flush ? 'panel-body flush' : 'panel-body'}>{children}</div>
    </section>
  );
}
