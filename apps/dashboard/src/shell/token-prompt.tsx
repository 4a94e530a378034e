/** Asks for the access token. */
import { changeToken } from '../api/token';
import { Button } from '../ui/button';
import { Check, Field, Form } from '../ui/fields';
import { Notice } from '../ui/states';
import { Brand } from './brand';

export function TokenPrompt({ refused }: { refused: boolean }) {
  return (
    <main className="entrance">
      <Form
        className="panel stack"
        onSend={({ token, keep }) => changeToken(token ?? null, keep !== undefined)}
      >
        <Brand />
        <h1>This head-end needs a token</h1>
        {refused && <Notice tone="bad">The head-end refused that token. Check it and try again.</Notice>}
        <Field
          label="Token"
          name="token"
          type="password"
          hint="The head-end’s FLAGFLEET_TOKEN, or its FLAGFLEET_VIEW_TOKEN to look without changing anything."
          autoComplete="current-password"
          pattern="[ -~]+"
          title="A token is made of ASCII letters, digits and signs"
          maxLength={1024}
          required
          autoFocus
        />
        <Check label="Keep it on this device" name="keep" />
        <Button type="submit" look="primary">
          Sign in
        </Button>
      </Form>
    </main>
  );
}
