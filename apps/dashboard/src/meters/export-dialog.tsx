/** Downloads the periods, or the inventory, of some meters. */
import { useMutation } from '@tanstack/react-query';
import { useEffect, useRef, useState } from 'react';
import { download } from '../api/download';
import { fileSize, written } from '../format/numbers';
import { rangeOfDays } from '../format/times';
import { useZone } from '../state/contexts';
import { Button } from '../ui/button';
import { Dialog } from '../ui/dialog';
import { Form, type FormValues, Select } from '../ui/fields';
import { Failure, Notice } from '../ui/states';
import { DayFields } from './day-fields';
import type { Target } from './selection';

const FORMATS = {
  csv: { name: 'Interval CSV', file: 'intervals.csv' },
  'green-button': { name: 'Green Button XML', file: 'green-button.xml' },
  nem12: { name: 'NEM12', file: 'nem12.csv' },
  inventory: { name: 'Inventory CSV, without passwords', file: 'inventory.csv' },
};

type Format = keyof typeof FORMATS;

export function ExportDialog({ target, onClose }: { target: Target; onClose: () => void }) {
  const zone = useZone();
  const [format, setFormat] = useState<Format>('csv');
  const [bytes, setBytes] = useState(0);
  const running = useRef<AbortController>(undefined);
  useEffect(() => () => running.current?.abort(), []);
  const save = useMutation({
    async mutationFn({ first, last }: FormValues) {
      const { signal } = (running.current = new AbortController());
      const fileName = `flagfleet-${FORMATS[format].file}`;
      const [path, params] =
        format === 'inventory'
          ? ['/meters', { format: 'csv' }]
          : ['/export', { format, ...rangeOfDays(first, last, zone) }];
      setBytes(0);
      await download(path, fileName, {
        params: { ...target.filter, ...params },
        signal,
        onProgress: setBytes,
      });
      return fileName;
    },
  });
  const size = written(fileSize(bytes));
  return (
    <Dialog title={`Export ${target.name}`} onClose={onClose}>
      <Form onSend={(values) => save.mutate(values)}>
        <Select
          label="Format"
          choices={Object.entries(FORMATS).map(([key, { name }]) => [key, name])}
          value={format}
          onChange={(event) => setFormat(event.target.value as Format)}
        />
        {format !== 'inventory' && <DayFields hint="Leave both empty for all that is stored" />}
        <Failure error={save.error} />
        {save.data && (
          <Notice tone="good">
            Saved {save.data}, {size}.
          </Notice>
        )}
        <div className="row end">
          {save.isPending && <span className="muted">{size} so far. Closing this stops it.</span>}
          <Button type="submit" look="primary" icon="download" busy={save.isPending}>
            Download
          </Button>
        </div>
      </Form>
    </Dialog>
  );
}
