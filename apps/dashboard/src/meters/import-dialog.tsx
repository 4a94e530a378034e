/** Imports an inventory file, after showing what it would change. */
import { useMutation } from '@tanstack/react-query';
import { post } from '../api/client';
import { refresh } from '../api/query-client';
import type { ImportResult } from '../api/types';
import { decimal } from '../format/numbers';
import { Button } from '../ui/button';
import { Dialog } from '../ui/dialog';
import { FileField } from '../ui/fields';
import { Failure, Loading, Notice } from '../ui/states';
import { Warnings } from '../ui/warnings';

export function ImportDialog({ onClose }: { onClose: () => void }) {
  const check = useMutation({
    mutationFn: (file: File) => post<ImportResult>('/meters/import', file, { dryRun: true }),
  });
  const save = useMutation({
    mutationFn: (file: File) => post<ImportResult>('/meters/import', file),
    onSuccess: () => refresh('/meters', '/groups'),
  });
  const choose = (file: File) => {
    save.reset();
    check.mutate(file);
  };
  const result = save.data ?? check.data;
  return (
    <Dialog title="Import an inventory" onClose={onClose}>
      <div className="stack">
        <FileField
          label="Inventory file"
          hint="CSV or xlsx with the columns address and endpoint, and at will id, password, zone and group. A bad row stops the whole import."
          onFile={choose}
        />
        {check.isPending && <Loading what="the file" />}
        <Failure error={save.error ?? check.error} />
        {result && (
          <Notice tone="good">
            <strong>{save.data ? 'Imported:' : 'The file is in order. Importing it gives:'}</strong>{' '}
            {decimal(result.added)} added, {decimal(result.changed)} changed, {decimal(result.unchanged)}{' '}
            unchanged.
          </Notice>
        )}
        <Warnings warnings={result?.warnings ?? []} />
        <div className="row end">
          <Button
            look="primary"
            disabled={!check.isSuccess}
            busy={save.isPending}
            onClick={() => (save.data ? onClose() : check.variables && save.mutate(check.variables))}
          >
            {save.data ? 'Done' : 'Import'}
          </Button>
        </div>
      </div>
    </Dialog>
  );
}
