/** Links between views. */
import { Link, useLocation } from 'wouter';
import { meterPath } from '../api/params';

export function MeterLink({ id }: { id: string }) {
  return <Link href={meterPath(id)}>{id}</Link>;
}

/** Sibling views, each with its own URL. */
export function Tabs({
  label,
  tabs,
}: {
  label: string;
  tabs: readonly (readonly [href: string, name: string])[];
}) {
  const [path] = useLocation();
  return (
    <nav className="tabs" aria-label={label}>
      {tabs.map(([href, name]) => (
        <Link key={name} href={href} aria-current={href.split('?')[0] === path ? 'page' : undefined}>
          {name}
        </Link>
      ))}
    </nav>
  );
}
