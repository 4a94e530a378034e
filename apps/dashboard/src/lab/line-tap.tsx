/** A tap on a simulated meter's line, which shows every session whether or not it fails. */
import { useMutation } from '@tanstack/react-query';
import { useEffect } from 'react';
import { request } from '../api/client';
import { meterPath } from '../api/params';
import { useApi } from '../api/queries';
import type { Page } from '../api/types';
import { useReadNow } from '../meter/meter-actions';
import { Button } from '../ui/button';
import { Panel } from '../ui/panel';
import { Empty, Failure, Loaded } from '../ui/states';
import { Trace } from '../ui/trace';
import { type TappedMessage, traceOf } from './transcript';

const POLL_MS = 1000;

export function LineTap({ address }: { address: string }) {
  const path = `/lab${meterPath(address)}/trace`;
  const start = useMutation({ mutationFn: () => request(path, { method: 'POST' }) });
  const read = useReadNow(address);
  const actions = start.isSuccess ? (
    <>
      <Button icon="refresh" busy={read.isPending} onClick={() => read.mutate()}>
        Read now
      </Button>
      <Button onClick={start.reset}>Stop</Button>
    </>
  ) : (
    <Button changes busy={start.isPending} onClick={() => start.mutate()}>
      Tap the line
    </Button>
  );
  return (
    <Panel title="Line" note="The bytes of each FLAG session, as the meter sees them" actions={actions}>
      <Failure error={start.error ?? read.error} />
      {start.isSuccess && <Messages path={path} />}
    </Panel>
  );
}

function Messages({ path }: { path: string }) {
  const messages = useApi<Page<TappedMessage>>(path, undefined, { everyMs: POLL_MS });
  useEffect(() => {
    // The simulator taps only so many meters. If it does not hear this, it forgets the tap when it restarts.
    const stop = () => void request(path, { method: 'DELETE', keepalive: true }).catch(() => undefined);
    addEventListener('pagehide', stop);
    return () => {
      removeEventListener('pagehide', stop);
      stop();
    };
  }, [path]);
  return (
    <Loaded what="the messages" query={{ ...messages, data: messages.error ? undefined : messages.data }}>
      {({ items }) =>
        items.length === 0 ? (
          <Empty title="The line is quiet">Press Read now, or wait for the meter’s turn.</Empty>
        ) : (
          <Trace entries={traceOf(items)} />
        )
      }
    </Loaded>
  );
}
