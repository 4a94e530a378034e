/** The bytes of a session, message by message. */
import type { TraceEntry } from '../api/types';
import { decimal } from '../format/numbers';

const DIRECTIONS = { sent: '→ meter', received: '← meter', note: 'note' };

/** The server has spelled control characters out, as in <STX>. */
const CONTROL = /(<[A-Z]{2,3}\d?>|<(?:0?x)?[\dA-Fa-f]{2}>)/;

export function Trace({ entries }: { entries: readonly TraceEntry[] }) {
  return (
    <div className="trace" role="group" aria-label="Byte trace" tabIndex={0}>
      <div className="trace-lines">
        {entries.map(({ afterMs, direction, text }, place) => (
          <div key={place} data-direction={direction}>
            <span className="muted number">{decimal(afterMs)} ms</span>
            <span className="muted">{DIRECTIONS[direction]}</span>
            <span>
              {text.split(CONTROL).map((part, at) => (at % 2 === 1 ? <i key={at}>{part}</i> : part))}
            </span>
          </div>
        ))}
      </div>
    </div>
  );
}
