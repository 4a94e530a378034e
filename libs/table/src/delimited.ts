/**
 * Splits delimited text into rows, as RFC 4180 and as people bend it. Lines without a quote, which is nearly
 * all of them, take a short path; that is why this is not csv-parse.
 */
import { InputError } from '@app/core';
import { MAX_ROW_CHARS, type Row, addRow } from './table.js';
import { withoutGuard } from './write.js';

/** Lines around a table that are not part of it: Excel's delimiter hint and a Markdown fence. */
const WRAPPING = /^(?:"?sep=.?"?|```\w*)\s*$/i;

export class RowSplitter {
  private rest = '';
  private line = 1;
  private afterReturn = false;

  /** @param delimiter one character; a space for any run of blanks; empty for one column */
  constructor(private readonly delimiter: string) {}

  /** The rows that this piece of text completes. */
  push(piece: string): Row[] {
    if (piece === '') return [];
    const fresh = this.afterReturn && piece.startsWith('\n') ? piece.slice(1) : piece;
    this.afterReturn = piece.endsWith('\r');
    const rows = this.split(this.rest + (fresh.includes('\r') ? fresh.replace(/\r\n?/g, '\n') : fresh));
    if (this.rest.length <= MAX_ROW_CHARS) return rows;
    const cause = this.rest.includes('\n') ? '; it opens a quote that is never closed' : '';
    throw new InputError('too-large', `line ${this.line} is longer than the limit of 1 MiB${cause}`);
  }

  end(): Row[] {
    const rows = this.split(`${this.rest}\n`);
    if (this.rest === '') return rows;
    throw new InputError('bad-quote', `line ${this.line} opens a quote that is never closed`);
  }

  private split(text: string): Row[] {
    const rows: Row[] = [];
    let at = 0;
    for (let end = text.indexOf('\n'); end >= 0; end = text.indexOf('\n', at)) {
      const line = text.slice(at, end);
      const first = text[at];
      if ((first === '`' || this.line === 1) && WRAPPING.test(line)) this.line++;
      else if (!line.includes('"') && !line.includes("'")) addRow(rows, this.line++, this.plainCells(line));
      else {
        const cells: string[] = [];
        end = this.quotedCells(text, at, cells);
        if (end < 0) break;
        addRow(rows, this.line, cells);
        this.line += end === at + line.length ? 1 : text.slice(at, end).split('\n').length;
      }
      at = end + 1;
    }
    this.rest = text.slice(at);
    return rows;
  }

  private plainCells(line: string): string[] {
    if (this.delimiter === '') return [line.trim()];
    if (this.delimiter === ' ') return line.trim().split(/\s+/);
    const cells: string[] = [];
    let at = 0;
    for (let end = line.indexOf(this.delimiter); end >= 0; end = line.indexOf(this.delimiter, at)) {
      cells.push(line.slice(at, end).trim());
      at = end + 1;
    }
    cells.push(line.slice(at).trim());
    return cells;
  }

  /** Fills `cells` and gives the place of the row's line end, or -1 if the text stops short of it. */
  private quotedCells(text: string, from: number, cells: string[]): number {
    for (let at = from; ; at++) {
      while (text[at] === ' ') at++;
      // Excel's ="0012" keeps leading zeros.
      if (text[at] === '=' && text[at + 1] === '"') at++;
      let inner = '';
      if (text[at] === '"') {
        const close = closingQuote(text, at);
        if (close < 0) return -1;
        inner = text.slice(at + 1, close);
        if (inner.includes('"')) inner = inner.replaceAll('""', '"').replace(/^="([^"]*)"$/, '$1');
        at = close + 1;
      }
      const begin = at;
      while (at < text.length && text[at] !== this.delimiter && text[at] !== '\n') at++;
      if (at === text.length) return -1;
      cells.push(withoutGuard(inner + text.slice(begin, at).trim()));
      if (text[at] === '\n') return at;
    }
  }
}

function closingQuote(text: string, open: number): number {
  let at = text.indexOf('"', open + 1);
  while (at >= 0 && text[at + 1] === '"') at = text.indexOf('"', at + 2);
  return at;
}
