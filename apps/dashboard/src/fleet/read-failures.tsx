/** Why reads have failed of late. It takes no room while none has. */
import { decimal } from '../format/numbers';
import { wordsOf } from '../format/words';
import { Panel } from '../ui/panel';

export function ReadFailures({ errors }: { errors: Record<string, number> }) {
  const causes = Object.entries(errors).sort(([, a], [, b]) => b - a);
  if (causes.length === 0) return null;
  return (
    <Panel title="Failed attempts by cause" note="Last 15 minutes of wall time">
      <div className="row">
        {causes.map(([code, count]) => (
          <span key={code} className="tag">
            {wordsOf(code)} <strong>{decimal(count)}</strong>
          </span>
        ))}
      </div>
    </Panel>
  );
}
