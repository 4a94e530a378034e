/** Restores the control characters of a capture in which a log, a terminal or a program has spelled them out. */
import { CONTROL_NAMES } from './control-names.js';

/** A line of `flagfleet read --trace`: time, direction and bytes. */
const TRACE_LINE = /^[ \t]*\d\d:\d\d:\d\d\.\d{3}Z [<>] (.*)/gm;
const PARITY_NOTE = '  (bit 7 set)';
const ESCAPE = /\\(?:x([\da-f]{2})|u00([\da-f]{2})|([rntbf\\'"]))/gi;
const ESCAPED: Record<string, string> = { r: '\r', n: '\n', t: '\t', b: '\b', f: '\f' };
const CONTROL_PICTURES = 0x2400;

export function withControlCharacters(text: string): string {
  const traced = Array.from(text.matchAll(TRACE_LINE), ([, bytes]) => bytes).join('');
  if (traced !== '') return fromNames(traced.replaceAll(PARITY_NOTE, ''));
  // A backslash or caret is also ordinary data, so only a line end in that spelling shows its use.
  if (text.includes('\\r\\n')) return fromEscapes(text);
  if (/\^M[\r\n]/.test(text)) return fromCarets(text);
  return fromNames(text);
}

/** `<STX>`, `[STX]` or Unicode's picture of it. The line may be broken after a named line end. */
function fromNames(text: string): string {
  return text
    .replace(/(?<=[<[]LF[>\]]|\u240a)\r?\n/g, '')
    .replace(/[\u2400-\u241f]/g, (picture) => String.fromCharCode(picture.charCodeAt(0) - CONTROL_PICTURES))
    .replace(/[<[]([A-Z][A-Z\d]{1,2})[>\]]/g, (whole, name: string) => {
      const code = name === 'DEL' ? 0x7f : CONTROL_NAMES.indexOf(name);
      return code < 0 ? whole : String.fromCharCode(code);
    });
}

/** A string as Python or JSON prints it. Bit 7 is parity. */
function fromEscapes(text: string): string {
  return text
    .replace(/(?<=\\n)\r?\n/g, '')
    .replace(ESCAPE, (_, x?: string, u?: string, letter?: string) =>
      letter ? (ESCAPED[letter] ?? letter) : String.fromCharCode(parseInt(x ?? u ?? '', 16) & 0x7f),
    );
}

/** `^B`, as `cat -v` and editors show it. */
function fromCarets(text: string): string {
  return text.replace(/\^([?-_])/g, (_, letter: string) => String.fromCharCode(letter.charCodeAt(0) ^ 0x40));
}
