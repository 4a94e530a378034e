/** Reads many meters out of turn, and follows how that goes. */
import { useMutation } from '@tanstack/react-query';
import { post } from '../api/client';
import type { ReadProgress } from '../api/types';
import { decimal } from '../format/numbers';
import { rangeOfDays } from '../format/times';
import { sentence } from '../format/words';
import { useLive } from '../live/live';
import { useZone } from '../state/contexts';
import { Button } from '../ui/button';
import { Dialog } from '../ui/dialog';
import { Form, type FormValues } from '../ui/fields';
import { MeterLink } from '../ui/links';
import { Failure } from '../ui/states';
import { type Column, Table } from '../ui/table';
import { DayFields } from './day-fields';
import type { Target } from './selection';

const FAILURE_COLUMNS: Column<ReadProgress['failures'][number]>[] = [
  { heading: 'Meter', cell: ({ meter }) => <MeterLink id={meter} /> },
  { heading: 'Why it failed', look: 'prose', cell: ({ message }) => sentence(message) },
];

export function ReadDialog({ target, onClose }: { target: Target; onClose: () => void }) {
  const zone = useZone();
  const start = useMutation({
    mutationFn: ({ first, last }: FormValues) =>
      post<ReadProgress>('/reads', { ...target.filter, ...rangeOfDays(first, last, zone) }),
  });
  return (
    <Dialog title={`Read ${target.name}`} onClose={onClose}>
      {start.data ? (
        <Progress started={start.data} />
      ) : (
        <Form onSend={(values) => start.mutate(values)}>
          <p>Each meter gives its registers and its new periods. Name days to ask for their periods again.</p>
          <DayFields hint="Optional" />
          <Failure error={start.error} />
          <div className="row end">
            <Button type="submit" look="primary" busy={start.isPending}>
              Start
            </Button>
          </div>
        </Form>
      )}
    </Dialog>
  );
}

function Progress({ started }: { started: ReadProgress }) {
  const { data = started } = useLive<ReadProgress>(`read:${started.id}`, `/reads/${started.id}`);
  const { total, done, failed, failures, finishedAt } = data;
  return (
    <div className="stack">
      <progress aria-label="Meters tried" max={total} value={done + failed} />
      <p role="status">
        <strong>{finishedAt === null ? 'Reading.' : 'Finished.'}</strong> {decimal(done)} of {decimal(total)}{' '}
        read, {decimal(failed)} failed. {finishedAt === null && 'It goes on if you close this.'}
      </p>
      {failures.length > 0 && (
        <Table label="Failures" columns={FAILURE_COLUMNS} rows={failures} maxHeight={260} />
      )}
    </div>
  );
}
