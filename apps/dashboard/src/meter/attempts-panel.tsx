/** A meter's recent attempts. One that has a byte trace opens to show it. */
import { meterPath } from '../api/params';
import { useList, useRefetchOn } from '../api/queries';
import type { Attempt, Meter } from '../api/types';
import { counted, duration, written } from '../format/numbers';
import { dateTime } from '../format/times';
import { sentence, wordsOf } from '../format/words';
import { useZone } from '../state/contexts';
import { Badge } from '../ui/badge';
import { Panel } from '../ui/panel';
import { Empty, Loaded } from '../ui/states';
import { ShowMore } from '../ui/table';
import { Trace } from '../ui/trace';

export function AttemptsPanel({ meter, columns }: { meter: Meter; columns: number }) {
  const attempts = useList<Attempt>(`${meterPath(meter.id)}/attempts`, { limit: 25 });
  useRefetchOn(attempts, [meter.lastAttemptAt, meter.failures].join());
  return (
    <Panel
      title="Recent attempts"
      note={`${useZone()} · byte traces are kept of failures`}
      columns={columns}
      flush
    >
      <Loaded what="attempts" query={attempts}>
        {(items) =>
          items.length === 0 ? (
            <Empty title="No attempts yet">Press Read now, or wait for its turn.</Empty>
          ) : (
            <div className="scroller attempts" role="group" aria-label="Attempts" tabIndex={0}>
              <ul className="entries">
                {items.map((attempt) => (
                  <Entry key={attempt.startedAt} attempt={attempt} />
                ))}
              </ul>
              <ShowMore list={attempts} />
            </div>
          )
        }
      </Loaded>
    </Panel>
  );
}

function Entry({ attempt: { at, ok, error, periods, durationMs, trace } }: { attempt: Attempt }) {
  return (
    <li className="stack">
      <div className="entry-line">
        <span>{dateTime(at, useZone())}</span>
        <Badge state={ok ? 'ok' : 'failing'}>{ok ? 'Read' : wordsOf(error?.code ?? 'failed')}</Badge>
        <span className="muted">
          {counted(periods, 'period')} · {written(duration(durationMs))}
        </span>
      </div>
      {error && <p className="muted">{sentence(error.message)}</p>}
      {trace && trace.length > 0 && (
        <details>
          <summary>Byte trace</summary>
          <Trace entries={trace} />
        </details>
      )}
    </li>
  );
}
