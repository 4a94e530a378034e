/** What an operator can do to one meter. */
import { useMutation } from '@tanstack/react-query';
import { useState } from 'react';
import { Link } from 'wouter';
import { post, request } from '../api/client';
import { meterPath, withParams } from '../api/params';
import { refresh } from '../api/query-client';
import type { Meter, Reading } from '../api/types';
import { ExportDialog } from '../meters/export-dialog';
import { MeterDialog } from '../meters/meter-dialog';
import { useSession } from '../state/contexts';
import { Button } from '../ui/button';
import { Dialog } from '../ui/dialog';
import { Failure } from '../ui/states';

export function useReadNow(id: string) {
  return useMutation({
    mutationFn: () => post<Reading>(`${meterPath(id)}/read`),
    onSettled: () => refresh(meterPath(id), '/series', '/events', '/alarms'),
  });
}

export function MeterActions({ meter, read }: { meter: Meter; read: ReturnType<typeof useReadNow> }) {
  const { simulator } = useSession();
  const [dialog, setDialog] = useState<'change' | 'export' | 'service'>();
  const close = () => setDialog(undefined);
  const retired = meter.retiredAt !== null;
  return (
    <>
      {simulator && meter.simulated && (
        <Link className="button" href={withParams('/lab/bench', { meter: meter.address })}>
          Open in Lab
        </Link>
      )}
      <Button changes onClick={() => setDialog('change')}>
        Change
      </Button>
      <Button changes onClick={() => setDialog('service')}>
        {retired ? 'Put in service' : 'Retire'}
      </Button>
      <Button icon="download" onClick={() => setDialog('export')}>
        Export
      </Button>
      <Button
        icon="refresh"
        look="primary"
        changes
        disabled={retired}
        busy={read.isPending}
        onClick={() => read.mutate()}
      >
        Read now
      </Button>
      {dialog === 'change' && <MeterDialog meter={meter} onSaved={close} onClose={close} />}
      {dialog === 'service' && <ServiceDialog id={meter.id} retired={retired} onClose={close} />}
      {dialog === 'export' && (
        <ExportDialog
          target={{ filter: { meters: [meter.id] }, name: `meter ${meter.id}` }}
          onClose={close}
        />
      )}
    </>
  );
}

function ServiceDialog({ id, retired, onClose }: { id: string; retired: boolean; onClose: () => void }) {
  const change = useMutation({
    mutationFn: () => request(meterPath(id), { method: 'PATCH', body: { retired: !retired } }),
    onSuccess: onClose,
  });
  return (
    <Dialog title={retired ? `Put meter ${id} back in service?` : `Retire meter ${id}?`} onClose={onClose}>
      <div className="stack">
        <p>
          {retired
            ? 'It is read again, and the periods that it still holds are fetched.'
            : 'It is no longer read or counted. Its data stays, and it can be put back in service.'}
        </p>
        <Failure error={change.error} />
        <div className="row end">
          <Button onClick={onClose}>Cancel</Button>
          <Button look="primary" busy={change.isPending} onClick={() => change.mutate()}>
            {retired ? 'Put in service' : 'Retire'}
          </Button>
        </div>
      </div>
    </Dialog>
  );
}
