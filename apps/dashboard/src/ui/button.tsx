/** Buttons. */
import type { ComponentProps } from 'react';
import { useMayChange } from '../state/contexts';
import { Icon, type IconName } from './icon';

interface Props extends ComponentProps<'button'> {
  icon?: IconName;
  look?: 'primary' | 'quiet';
  /** It takes no more presses, but keeps the focus. */
  busy?: boolean;
  /** It changes something, which a view-only token may not. */
  changes?: boolean;
}

export function Button({ icon, look, busy = false, changes = false, children, onClick, ...rest }: Props) {
  const forbidden = !useMayChange() && changes;
  return (
    <button
      type="button"
      className={`button ${look ?? ''}`}
      aria-busy={busy}
      {...rest}
      {...(forbidden && { disabled: true, title: 'This token may only view' })}
      onClick={busy ? (event) => event.preventDefault() : onClick}
    >
      {busy ? <span className="spinner" /> : icon && <Icon name={icon} />}
      {children}
    </button>
  );
}

export function IconButton({ label, ...rest }: Props & { icon: IconName; label: string }) {
  return <Button look="quiet" aria-label={label} title={label} data-square {...rest} />;
}

interface SegmentsProps<Key extends string> {
  label: string;
  choices: readonly (readonly [Key, string])[];
  value: string | undefined;
  onChange: (key: Key) => void;
  changes?: boolean;
}

/** A row of buttons of which one is pressed. */
export function Segments<Key extends string>({
  label,
  choices,
  value,
  onChange,
  changes = false,
}: SegmentsProps<Key>) {
  const forbidden = !useMayChange() && changes;
  return (
    <div className="segments" role="group" aria-label={label}>
      {choices.map(([key, name]) => (
        <button
          key={key}
          type="button"
          aria-pressed={key === value}
          disabled={forbidden}
          onClick={() => onChange(key)}
        >
          {name}
        </button>
      ))}
    </div>
  );
}
