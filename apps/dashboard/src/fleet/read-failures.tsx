/** Why reads have failed of late. It takes no room while none has. */
import { decimal } from '../format/numbers';
import { wordsOf } from '../format/words';
import { Panel } from '../ui/panel';

export function ReadFailures({ errors }: { errors: Record<string, number> }) {
  const causes = Object.entries(errors).sort(([, a], [, b]) => b - a);
  const most = causes[0]?.[1];
  if (most === undefined) return null;
  return (
    <Panel title="Failed attempts by cause" note="Last 15 minutes of wall time">
      <dl className="bars">
        {causes.map(([code, count]) => (
          <div key={code}>
            <dt>{wordsOf(code)}</dt>
            <dd>
              <span style={{ width: `${(count / most) * 85}%` }} /> {decimal(count)}
            </dd>
          </div>
        ))}
      </dl>
    </Panel>
  );
}
