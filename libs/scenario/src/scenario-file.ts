/** A scenario's text, YAML or JSON, with the means to say in which line a problem lies. */
import {
  type Document,
  LineCounter,
  type Node,
  isMap,
  isPair,
  isScalar,
  isSeq,
  parseDocument,
  visit,
} from 'yaml';
import { InputError, messageOf } from '@app/core';
import { decodeText } from '@app/table';
import { type KeyPath, MAX_PROBLEMS_SHOWN, describe, problemsIn } from './schema/problems.js';

/** Under these keys 00000042 is text, quoted or not. */
const TEXT_KEYS = ['firstAddress', 'meters', 'password', 'name', 'group'];
/** With all that stood below one of these commented out, YAML gives null. */
const SECTIONS = [
  'clock',
  'gateways',
  'grid',
  'stages',
  'faults',
  'events',
  'collect',
  'catchUp',
  'thresholds',
  'meter',
  'line',
  'dialect',
];
const MAX_ALIASES = 1000;

export class ScenarioFile {
  readonly input: unknown;
  private readonly lines = new LineCounter();
  private readonly document: Document;

  constructor(
    readonly name: string,
    bytes: Uint8Array,
  ) {
    const text = decodeText(bytes).replace(/\r\n?/g, '\n');
    this.document = parseDocument(text, { lineCounter: this.lines, prettyErrors: false, merge: true });
    const [error] = this.document.errors;
    if (error) throw new InputError('bad-scenario', `${this.place(error.pos[0])}: ${error.message}`);
    try {
      keepDigitsAsText(this.document);
      dropEmptySections(this.document);
      this.input = this.document.toJS({ maxAliasCount: MAX_ALIASES }) ?? {};
      JSON.stringify(this.input);
    } catch (cause) {
      const reason = cause instanceof TypeError ? 'an alias refers to itself' : messageOf(cause);
      throw new InputError('bad-scenario', `${name}: ${reason}`);
    }
  }

  /** The same error, with this file's name and a line before each of its problems. */
  locate(error: Error): InputError {
    const problems = problemsIn(error);
    const lines = problems
      .slice(0, MAX_PROBLEMS_SHOWN)
      .map((problem) => `${this.place(this.offsetOf(problem.path))}: ${describe(problem)}`);
    if (problems.length > lines.length) lines.push(`and ${problems.length - lines.length} more`);
    return new InputError('bad-scenario', lines.join('\n'));
  }

  private place(offset: number): string {
    const { line, col } = this.lines.linePos(offset);
    return `${this.name}:${Math.max(1, line)}:${Math.max(1, col)}`;
  }

  /** Of the key itself, or of the nearest thing above it that the file has. */
  private offsetOf(path: KeyPath): number {
    let node: unknown = this.document.contents;
    let offset = this.document.contents?.range?.[0] ?? 0;
    for (const key of path) {
      const pair =
        isMap(node) && node.items.find((item) => isScalar(item.key) && String(item.key.value) === key);
      const item = isSeq(node) && typeof key === 'number' && node.items[key];
      if (!pair && !item) break;
      offset = ((pair ? pair.key : item) as Node).range?.[0] ?? offset;
      node = pair ? pair.value : item;
    }
    return offset;
  }
}

function keepDigitsAsText(document: Document): void {
  visit(document, {
    Scalar(_, scalar, path) {
      const key = path.findLast(isPair)?.key;
      if (typeof scalar.value !== 'number' || !isScalar(key) || !TEXT_KEYS.includes(String(key.value)))
        return;
      // A stage's `meters` is a count; an aim's is a list of addresses.
      if (key.value !== 'meters' || isSeq(path.at(-1))) scalar.value = scalar.source;
    },
  });
}

function dropEmptySections(document: Document): void {
  visit(document, {
    Pair: (_, { key, value }) =>
      isScalar(key) && SECTIONS.includes(String(key.value)) && isScalar(value) && value.value === null
        ? visit.REMOVE
        : undefined,
  });
}
