/** Pauses the simulated clock, changes its speed, and jumps it forward. */
import { useMutation } from '@tanstack/react-query';
import { useState } from 'react';
import { request } from '../api/client';
import { refresh } from '../api/query-client';
import { speedName, wordsOf } from '../format/words';
import { useFleet } from '../live/fleet-feed';
import { Button, Segments } from '../ui/button';
import { Dialog } from '../ui/dialog';
import { Field, Form } from '../ui/fields';
import { Failure } from '../ui/states';

const SPEEDS = [0, 1, 60, 600, 3600];

function useClockChange(onDone?: () => void) {
  return useMutation({
    mutationFn: (body: { speed?: number; advance?: string }) =>
      request('/lab/clock', { method: 'PATCH', body }),
    onSuccess() {
      refresh('/lab');
      onDone?.();
    },
  });
}

export function ClockControls() {
  const speed = useFleet().data?.clock.speed;
  const change = useClockChange();
  const [advancing, setAdvancing] = useState(false);
  const speeds = [...new Set([...SPEEDS, speed ?? 0])].sort((a, b) => a - b);
  return (
    <>
      <Failure error={change.error} />
      <span className="muted wide-only">Clock</span>
      <Segments
        label="Clock speed"
        choices={speeds.map((each) => [String(each), wordsOf(speedName(each))])}
        value={String(speed)}
        onChange={(text) => change.mutate({ speed: Number(text) })}
        changes
      />
      <Button icon="right" changes onClick={() => setAdvancing(true)}>
        Advance
      </Button>
      {advancing && <AdvanceDialog onClose={() => setAdvancing(false)} />}
    </>
  );
}

function AdvanceDialog({ onClose }: { onClose: () => void }) {
  const change = useClockChange(onClose);
  return (
    <Dialog title="Advance the clock" onClose={onClose}>
      <Form onSend={({ advance }) => change.mutate({ advance })}>
        <p>
          The meters record all that happens meanwhile, and the head-end catches up. The clock cannot go back.
        </p>
        <Field label="By" name="advance" defaultValue="1h" hint="Such as 15m, 6h or 2d" required />
        <Failure error={change.error} />
        <div className="row end">
          <Button type="submit" look="primary" busy={change.isPending}>
            Advance
          </Button>
        </div>
      </Form>
    </Dialog>
  );
}
