/** A template tag for HTML and XML in which everything that is put in stays text, unless it is markup itself. */
import { printable } from '@app/core';

export class Markup {
  constructor(readonly text: string) {}
}

type Part = Markup | string | number | false | readonly Part[];

export function markup(strings: TemplateStringsArray, ...parts: Part[]): Markup {
  return new Markup(strings.reduce((text, next, at) => text + textOf(parts[at - 1] ?? '') + next));
}

function textOf(part: Part): string {
  if (part === false) return '';
  if (part instanceof Markup) return part.text;
  if (typeof part === 'object') return part.map(textOf).join('');
  // XML 1.0 has no way to write control characters, lone surrogates, U+FFFE or U+FFFF.
  return String(part)
    .replace(/[^\P{Cc}\n]/gu, printable)
    .replace(/[\p{Cs}\uFFFE\uFFFF]/gu, '\uFFFD')
    .replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`);
}
