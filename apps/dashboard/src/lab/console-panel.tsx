/** A meter's serial console. */
import { useMutation } from '@tanstack/react-query';
import { type ClipboardEvent, type KeyboardEvent, useEffect, useRef, useState } from 'react';
import { post } from '../api/client';
import { refresh } from '../api/query-client';
import { useMayChange } from '../state/contexts';
import { Button } from '../ui/button';
import { Field, Form } from '../ui/fields';
import { Panel } from '../ui/panel';
import { Failure, Notice } from '../ui/states';
import { appended, keystrokes } from './transcript';

const MOST_RECALLED = 100;

export function ConsolePanel({ path, columns }: { path: string; columns: number }) {
  const [transcript, setTranscript] = useState('');
  const [line, setLine] = useState('');
  const history = useRef({ lines: [] as string[], back: 0 });
  const screen = useRef<HTMLPreElement>(null);
  const send = useMutation({
    // One scope, so that lines reach the meter in the order in which they were typed.
    scope: { id: path },
    mutationFn: (text: string) => post<{ output: string }>(`${path}/console`, { input: keystrokes(text) }),
    onSuccess({ output }, text) {
      // The firmware does not echo.
      setTranscript((former) => appended(former || '>', keystrokes(text) + output));
      refresh(path);
    },
  });
  useEffect(() => {
    screen.current?.scrollTo({ top: screen.current.scrollHeight });
  }, [transcript]);

  const enter = (text: string) => {
    send.mutate(text);
    setLine('');
  };
  const submit = () => {
    history.current = {
      lines: [...history.current.lines, line].filter(Boolean).slice(-MOST_RECALLED),
      back: 0,
    };
    enter(line);
  };
  const recall = (event: KeyboardEvent) => {
    const step = { ArrowUp: 1, ArrowDown: -1 }[event.key];
    if (step === undefined) return;
    event.preventDefault();
    const { lines, back } = history.current;
    history.current.back = Math.min(Math.max(back + step, 0), lines.length);
    setLine(lines[lines.length - history.current.back] ?? '');
  };
  // A field would join the lines of a macro into one.
  const paste = (event: ClipboardEvent) => {
    const text = event.clipboardData.getData('text');
    if (!/[\r\n]/.test(text.trim())) return;
    event.preventDefault();
    enter(line + text);
  };
  return (
    <Panel title="Console" note="The firmware’s serial port" columns={columns}>
      <pre ref={screen} className="console" role="log" aria-label="Console output" tabIndex={0}>
        {transcript || (
          <span className="muted">
            Type ? for the commands. The up arrow recalls a line, and a pasted macro is sent at once.
          </span>
        )}
      </pre>
      <Failure error={send.error} />
      {send.data?.output === '' && (
        <Notice tone="warning">The meter printed nothing. If it is asleep, press its button.</Notice>
      )}
      <Form className="filters console-line" onSend={submit}>
        <Field
          label="Command"
          value={line}
          disabled={!useMayChange()}
          autoCapitalize="off"
          onChange={({ target }) => setLine(target.value)}
          onKeyDown={recall}
          onPaste={paste}
        />
        <Button type="submit" changes>
          Send
        </Button>
      </Form>
    </Panel>
  );
}
