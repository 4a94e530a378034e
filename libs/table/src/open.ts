/** Opens a user's file by what is in it, never by its name: text, xlsx or XML, plain, gzipped or zipped. */
import { setImmediate } from 'node:timers/promises';
import { InputError } from '@app/core';
import { type Decoder, bufferOf, decoderFor } from './decode.js';
import { RowSplitter } from './delimited.js';
import { delimiterOf } from './delimiter.js';
import {
  type ByteSource,
  type Row,
  type Table,
  type TableOptions,
  type TableOrigin,
  peek,
  tableOf,
} from './table.js';
import { openWorkbook, pickPart } from './xlsx.js';
import { PIECE_BYTES, gunzipped, piecesOf, zipEntries } from './zip.js';

const MAX_ZIP_BYTES = 256 * 2 ** 20;
const NAMED_DELIMITERS: Record<string, string> = { tab: '\t', space: ' ' };
const SAVE_AS = 'save it as CSV or xlsx';

export interface XmlDocument extends Omit<TableOrigin, 'format'> {
  format: 'xml';
  text: AsyncIterable<string>;
}

export async function openTable(source: ByteSource, options: TableOptions = {}): Promise<Table> {
  const document = await openDocument(source, options);
  if (document.format === 'xml')
    throw new InputError('not-a-table', `the file is XML, not a table; ${SAVE_AS}`);
  return document;
}

export function openDocument(source: ByteSource, options: TableOptions = {}): Promise<Table | XmlDocument> {
  return openPieces(politely(source, options), options, false);
}

async function openPieces(
  pieces: AsyncIterable<Buffer>,
  options: TableOptions,
  unpacked: boolean,
): Promise<Table | XmlDocument> {
  let size = 0;
  const { first, all } = await peek(pieces, (piece) => (size += piece.length) >= PIECE_BYTES);
  const head = Buffer.concat(first);
  const magic = head.toString('hex', 0, 4);
  const isZip = magic === '504b0304' || magic === '504b0506';
  if (!isZip && !magic.startsWith('1f8b')) return openText(head, all, options);
  if (unpacked)
    throw new InputError('too-deep', 'the archive holds another archive or a workbook; unpack it first');
  return isZip ? openZip(await gathered(all), options) : openPieces(gunzipped(all), options, true);
}

async function openZip(zip: Buffer, options: TableOptions): Promise<Table | XmlDocument> {
  const entries = zipEntries(zip);
  if (entries.some((entry) => /^xl\/workbook\.xml$/i.test(entry.name))) return openWorkbook(entries, options);
  if (entries.some((entry) => /^(mimetype|\[Content_Types\]\.xml|Index\/.*\.iwa)$/.test(entry.name)))
    throw new InputError('not-a-table', `the file is an office document other than xlsx; ${SAVE_AS}`);
  const files = entries
    .filter(({ name }) => !/(^|\/)(\.|__MACOSX)|(\/|\.(pdf|xslt?|html?))$/i.test(name))
    .map((entry) => ({ name: entry.name, entry }));
  const { name, entry } = pickPart(files, options.sheet);
  const otherSheets = files.map((file) => file.name).filter((other) => other !== name);
  return { ...(await openPieces(entry.read(options.onProgress), options, true)), sheet: name, otherSheets };
}

async function openText(
  head: Buffer,
  all: AsyncIterable<Buffer>,
  options: TableOptions,
): Promise<Table | XmlDocument> {
  if (head.toString('hex', 0, 4) === 'd0cf11e0')
    throw new InputError(
      'not-a-table',
      `the file is an old .xls workbook, or one with a password; ${SAVE_AS}`,
    );
  const start = decoderFor(head, options.encoding).write(head);
  // A logger that loses power leaves zero bytes in its text. Binary files have the other low bytes too.
  const isBinary = start.includes('\0') && (/[^\0\t-\r -\uffff]/.test(start) || !start.includes('\n'));
  if (isBinary || start.startsWith('%PDF'))
    throw new InputError('not-a-table', `the file is not text; ${SAVE_AS}`);
  if (/^\s*<(!doctype )?html/i.test(start))
    throw new InputError('not-a-table', `the file is a web page, perhaps from a failed download; ${SAVE_AS}`);
  if (/^\s*(\{\s*"|\[\s*[[{])/.test(start))
    throw new InputError('not-a-table', `the file is JSON; ${SAVE_AS}`);
  const decoder = decoderFor(head, options.encoding);
  const { encoding } = decoder;
  const text = decoded(all, decoder);
  if (/^\s*<[?!a-z]/i.test(start)) return { format: 'xml', encoding, text };
  const delimiter = NAMED_DELIMITERS[options.delimiter ?? ''] ?? options.delimiter ?? delimiterOf(start);
  return tableOf({ format: 'text', encoding, delimiter }, split(text, new RowSplitter(delimiter)));
}

/** Small pieces, with a turn of the event loop between them, so that a server that reads a file still answers. */
async function* politely(source: ByteSource, options: TableOptions): AsyncGenerator<Buffer> {
  const whole = source instanceof Uint8Array;
  for await (const bytes of whole ? [source] : source) {
    const isZip = bytes[0] === 0x50 && bytes[1] === 0x4b;
    for (const piece of piecesOf(bufferOf(bytes), whole && !isZip ? options.onProgress : undefined)) {
      yield piece;
      await setImmediate();
    }
  }
}

async function gathered(pieces: AsyncIterable<Buffer>): Promise<Buffer> {
  const all: Buffer[] = [];
  let size = 0;
  for await (const piece of pieces) {
    if ((size += piece.length) > MAX_ZIP_BYTES)
      throw new InputError(
        'too-large',
        'a zip or xlsx file may be at most 256 MiB; unpack it or save it as CSV',
      );
    all.push(piece);
  }
  return Buffer.concat(all);
}

async function* decoded(pieces: AsyncIterable<Buffer>, decoder: Decoder): AsyncGenerator<string> {
  for await (const piece of pieces) yield decoder.write(piece);
  yield decoder.end();
}

async function* split(text: AsyncIterable<string>, splitter: RowSplitter): AsyncGenerator<Row[]> {
  for await (const piece of text) yield splitter.push(piece.replaceAll('\0', ''));
  yield splitter.end();
}
