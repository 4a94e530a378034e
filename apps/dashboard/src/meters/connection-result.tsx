/** What a test of a connection found. */
import type { ConnectionTest } from '../api/types';
import { counted, duration, written } from '../format/numbers';
import { sentence } from '../format/words';
import { Notice } from '../ui/states';
import { Trace } from '../ui/trace';

export function ConnectionResult({ test }: { test: ConnectionTest }) {
  const { ok, identification, values, durationMs, password, error, trace } = test;
  return (
    <>
      <Notice tone={ok ? 'good' : 'bad'}>
        <strong>{ok ? 'The meter answered.' : 'The test failed.'}</strong>{' '}
        {identification !== null &&
          `${identification} gave ${counted(values.length, 'value')} in ${written(duration(durationMs))}. `}
        {ok && (password === 'accepted' ? 'The password was accepted.' : 'No password was tried.')}
        {error && sentence(error.message)}
      </Notice>
      {trace.length > 0 && (
        <details className="more" open={!ok}>
          <summary>Byte trace</summary>
          <Trace entries={trace} />
        </details>
      )}
    </>
  );
}
