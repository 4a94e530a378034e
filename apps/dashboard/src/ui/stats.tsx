/** Headline figures, and lists of named facts. */
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { Quantity } from '../format/numbers';
import { Icon } from './icon';

export function Stats({ children }: { children: ReactNode }) {
  return <dl className="stats">{children}</dl>;
}

interface StatProps {
  label: string;
  figure: Quantity;
  note?: ReactNode;
  /** Marks a figure that someone should look into. */
  worrying?: boolean;
  href?: string;
}

export function Stat({ label, figure, note, worrying = false, href }: StatProps) {
  return (
    <div className="stat">
      <dt>{href ? <Link href={href}>{label}</Link> : label}</dt>
      <dd className="stat-figure" data-worrying={worrying}>
        {figure.value} <span className="unit">{figure.unit}</span>
        {worrying && <Icon name="warning" />}
      </dd>
      <dd className="stat-note">{note}</dd>
    </div>
  );
}

export type Fact = readonly [label: string, value: ReactNode];

export function Facts({ facts, wide = false }: { facts: readonly Fact[]; wide?: boolean }) {
  return (
    <dl className={wide ? 'facts wide' : 'facts'}>
      {facts.map(([label, value], place) => (
        <div key={place}>
          <dt>{label}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}
