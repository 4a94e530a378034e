/** Labelled form controls. */
import { type ComponentProps, type ReactNode, type SubmitEvent, useId } from 'react';

interface Labelled {
  label: string;
  hint?: string | undefined;
}

export function Field({ label, hint, ...rest }: Labelled & ComponentProps<'input'>) {
  return (
    <Frame label={label} hint={hint}>
      {(ids) => <input autoComplete="off" spellCheck={false} {...ids} {...rest} />}
    </Frame>
  );
}

export function FileField({
  onFile,
  ...rest
}: Labelled & { disabled?: boolean; onFile: (file: File) => void }) {
  return (
    <Field
      type="file"
      // Or choosing the same file again, after mending it, would be no change.
      onClick={({ currentTarget }) => (currentTarget.value = '')}
      onChange={({ target }) => target.files?.[0] && onFile(target.files[0])}
      {...rest}
    />
  );
}

interface SelectProps extends Labelled, ComponentProps<'select'> {
  choices: readonly (readonly [value: string, name: string])[];
  /** The name of a first choice with no value. */
  blank?: string;
}

export function Select({ label, hint, choices, blank, ...rest }: SelectProps) {
  return (
    <Frame label={label} hint={hint}>
      {(ids) => (
        <select {...ids} {...rest}>
          {blank !== undefined && <option value="">{blank}</option>}
          {choices.map(([value, name]) => (
            <option key={value} value={value}>
              {name}
            </option>
          ))}
        </select>
      )}
    </Frame>
  );
}

export function Check({ label, ...rest }: { label: string } & ComponentProps<'input'>) {
  return (
    <label className="check">
      <input type="checkbox" {...rest} />
      {label}
    </label>
  );
}

export type FormValues = Partial<Record<string, string>>;

interface FormProps extends Omit<ComponentProps<'form'>, 'onSubmit'> {
  /** Gets the fields that are filled in, and the value of the button that was pressed. */
  onSend: (values: FormValues, button: string) => void;
}

export function Form({ onSend, ...rest }: FormProps) {
  const send = (event: SubmitEvent<HTMLFormElement>) => {
    event.preventDefault();
    onSend(valuesOf(event.currentTarget), event.nativeEvent.submitter?.getAttribute('value') ?? '');
  };
  return <form className="stack" onSubmit={send} {...rest} />;
}

/** Spaces around a password may be part of it; elsewhere they are slips. */
export function valuesOf(form: HTMLFormElement): FormValues {
  const values: FormValues = {};
  for (const [name, value] of new FormData(form)) {
    if (typeof value !== 'string') continue;
    const text = name === 'password' ? value : value.trim();
    if (text !== '') values[name] = text;
  }
  return values;
}

function Frame({ label, hint, children }: Labelled & { children: (ids: object) => ReactNode }) {
  const id = useId();
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      {children({ id, 'aria-describedby': hint && `${id}-hint` })}
      {hint && <small id={`${id}-hint`}>{hint}</small>}
    </div>
  );
}
