/** Uploads a load file, shows how it was understood, and gives it to meters. */
import { useMutation } from '@tanstack/react-query';
import { useRef } from 'react';
import { post } from '../api/client';
import { dateTime } from '../format/times';
import { useMayChange, useZone } from '../state/contexts';
import { Button } from '../ui/button';
import { FileField, Form, type FormValues, valuesOf } from '../ui/fields';
import { Panel } from '../ui/panel';
import { Empty, Failure, Loading, Notice } from '../ui/states';
import { AimFields } from './aim-fields';
import { aimFrom, describeAim } from './entries';
import { FileOptions } from './file-options';
import { FilePreview } from './file-preview';
import type { SimulatedFleet, UnderstoodFile } from './types';

interface Upload {
  file: File;
  options: FormValues;
}

export function LoadsTab({ fleet }: { fleet: SimulatedFleet }) {
  const form = useRef<HTMLFormElement>(null);
  const mayChange = useMayChange();
  const preview = useMutation({
    mutationFn: ({ file, options }: Upload) => post<UnderstoodFile>('/lab/profiles/preview', file, options),
  });
  const upload = preview.variables;
  const read = (file: File) => preview.mutate({ file, options: form.current ? valuesOf(form.current) : {} });
  return (
    <div className="grid tops">
      <Panel title="Load file" columns={4}>
        <Form ref={form} onSend={() => upload && read(upload.file)}>
          <FileField
            label="File"
            hint="CSV, TSV, xlsx, Green Button XML or NEM12"
            disabled={!mayChange}
            onFile={read}
          />
          <p className="muted">
            Set an option only where the preview shows a wrong guess, or a message asks for it.
          </p>
          <FileOptions />
          <div className="row end">
            <Button type="submit" icon="refresh" disabled={!upload} busy={preview.isPending}>
              Read again
            </Button>
          </div>
        </Form>
      </Panel>
      <div className="stack side">
        <Panel title="How it was understood" note={upload?.file.name}>
          {preview.isIdle && (
            <Empty title="No file is chosen">
              {mayChange
                ? 'Choose one to see its curve and totals. Nothing changes until you give it to meters.'
                : 'This token may only view. Sign in with the operator’s to upload a file.'}
            </Empty>
          )}
          {preview.isPending && <Loading what="the file" />}
          <Failure error={preview.error} />
          {preview.data && <FilePreview understood={preview.data} />}
        </Panel>
        {preview.isSuccess && <GivePanel upload={preview.variables} fleet={fleet} />}
      </div>
    </div>
  );
}

function GivePanel({ upload, fleet }: { upload: Upload; fleet: SimulatedFleet }) {
  const zone = useZone();
  const give = useMutation({
    async mutationFn(values: FormValues) {
      const aim = aimFrom(values);
      const { file } = await post<{ file: string }>('/lab/profiles', upload.file, upload.options);
      const { at } = await post<{ at: string }>('/lab/loads', { ...aim, load: { file } });
      return { at, whom: describeAim(aim) };
    },
  });
  return (
    <Panel title="Give it to meters">
      <Form onSend={(values) => give.mutate(values)}>
        <div className="fields">
          <AimFields fleet={fleet} />
        </div>
        <Failure error={give.error} />
        {give.data && (
          <Notice tone="good">
            It is the load of {give.data.whom} from {dateTime(give.data.at, zone)} {zone} on.
          </Notice>
        )}
        <div className="form-foot">
          <p className="muted">It replaces their load from now on. What they have recorded stays.</p>
          <Button type="submit" look="primary" icon="upload" changes busy={give.isPending}>
            Use this load
          </Button>
        </div>
      </Form>
    </Panel>
  );
}
