import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { strToU8, zipSync } from 'fflate';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { workbookOf } from '../../../test/support/workbook.js';
import { RowSplitter } from './delimited.js';
import {
  type ByteSource,
  type TableOptions,
  csvLine,
  decodeText,
  findHeader,
  openTable,
  readXml,
} from './index.js';

async function cellsOf(source: ByteSource | string, options?: TableOptions): Promise<string[][]> {
  const table = await openTable(typeof source === 'string' ? Buffer.from(source) : source, options);
  const cells = [];
  for await (const batch of table.batches) cells.push(...batch.map((row) => row.cells));
  return cells;
}

const CLEAN = 'name,Zähler\na,1\n€,2\n';
const CELLS = [
  ['name', 'Zähler'],
  ['a', '1'],
  ['€', '2'],
];

describe('a table as people save it', () => {
  it.each<[string, ByteSource | string]>([
    ['UTF-8 with a mark', `\ufeff${CLEAN}`],
    ['UTF-16 with a mark', iconv.encode(CLEAN, 'utf-16le', { addBOM: true })],
    ['UTF-16 big-endian without one', iconv.encode(CLEAN, 'utf-16be')],
    ['Windows-1252', iconv.encode(CLEAN, 'windows-1252')],
    ['two encodings', Buffer.concat([Buffer.from('name,Zähler\na,1\n'), Buffer.from([0x80, 44, 50])])],
    ['mixed line ends', 'name,Zähler\r\na,1\r€,2'],
    ['semicolons, empty rows and columns', 'name;Zähler;\n\n  \na;1;\n;;\n€;2;\n'],
    ['tabs', CLEAN.replaceAll(',', '\t')],
    ['quotes and spaces', '"name", "Zähler"\n a , ="1"\n"€","=""2"""\n'],
    ["Excel's hint", `sep=|\n${CLEAN.replaceAll(',', '|')}`],
    ['a code fence', `\`\`\`csv\n${CLEAN}\`\`\`\n`],
    [
      'a byte at a time',
      Readable.from([...Buffer.from(`\ufeff${CLEAN}`)].map((byte) => Uint8Array.of(byte))),
    ],
    ['gzip', gzipSync(CLEAN)],
    ['zip', zipSync({ 'readme.txt': strToU8('hi'), 'data.csv': strToU8(CLEAN) })],
    ['xlsx', workbookOf({ Notes: [['hi']], Data: [['name', 'Zähler'], [], ['a', 1], ['€', 2]] })],
  ])('reads %s', async (_name, source) => {
    expect(await cellsOf(source)).toEqual(CELLS);
  });

  it.each([
    ['Doe, Jane\nt;v\n1;0,5\n2;0,25\n', ['2', '0,25']],
    ['t,v,note\n1,5,a;b\n2,6,c;d\n', ['2', '6', 'c;d']],
    ['0,5\n0,25\n1\n0,75\n', ['0,75']],
    ['1700000000,350\n1700000006,340\n', ['1700000006', '340']],
    ['1700000000 350\n1700000006  340.5\n', ['1700000006', '340.5']],
    ['Power in kW\n1.5\n2.5\n', ['2.5']],
  ])('finds the delimiter of %j', async (text, last) => {
    expect((await cellsOf(text)).at(-1)).toEqual(last);
  });

  it('shows dates, times and padded numbers of a workbook as the sheet does', async () => {
    const row = [
      new Date('2026-03-01T00:15Z'),
      { number: 0.5, style: 2 },
      '',
      { number: 42, style: 3 },
      0.1 + 0.2,
    ] as const;
    const workbook = workbookOf({ Small: [[...row]], Large: Array.from({ length: 20 }, () => ['x']) });
    expect(await cellsOf(workbook, { sheet: 'small' })).toEqual([
      ['2026-03-01T00:15:00', '12:00:00', '', '00000042', '0.3'],
    ]);
    await expect(cellsOf(workbook, { sheet: 'other' })).rejects.toThrow('there are "Small", "Large"');
  });

  it('finds headings beneath titles, and counts lines through quoted line ends', async () => {
    const { head } = await openTable(Buffer.from('"Meters\nin May"\n\nMax. Sessions,ADDRESS\n1,007\n'));
    const names = { address: [], maxSessions: [], zone: ['time zone'] };
    expect(findHeader(head, names, ['address'])).toEqual({
      line: 4,
      columns: { address: 1, maxSessions: 0 },
    });
    expect(() => findHeader(head, names, ['zone'])).toThrow('no column is headed zone; line 4 has');
  });

  it('decodes a whole text', () => {
    expect(decodeText(Buffer.from([0x63, 0x61, 0x66, 0xe9]))).toBe('café');
    expect(decodeText(Buffer.from('\ufeffcafé'))).toBe('café');
  });
});

describe('written CSV', () => {
  it('keeps formulas as text and numbers as numbers', () => {
    expect(csvLine(['=1+1', '@x', '-1.5', -2, 'a,"b"'])).toBe(`"'=1+1","'@x",-1.5,-2,"a,""b"""\n`);
  });

  it('reads back the same, however it is cut into pieces', () => {
    const cell = fc.string({
      unit: fc.constantFrom('a', '1', '"', ',', '\n', ' ', "'", '=', '-'),
      maxLength: 5,
    });
    const rows = fc.array(fc.array(cell, { maxLength: 4 }).map((cells) => [...cells, 'end']));
    const property = fc.property(rows, fc.nat(60), (written, cut) => {
      const text = written.map((cells) => csvLine(cells, '\r\n')).join('');
      const splitter = new RowSplitter(',');
      const read = [
        ...splitter.push(text.slice(0, cut)),
        ...splitter.push(text.slice(cut)),
        ...splitter.end(),
      ];
      expect(read.map((row) => row.cells)).toEqual(written);
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });
});

describe('limits', () => {
  const zeros = new Uint8Array(20 * 2 ** 20).fill(10);
  const bomb = Buffer.from(zipSync({ 'a.csv': zeros }));
  const lying = Buffer.from(bomb);
  lying.writeUInt32LE(1000, lying.lastIndexOf('PK\x01\x02') + 24);

  it.each<[string, ByteSource | string, string]>([
    ['a zip bomb', bomb, 'as a zip bomb does'],
    ['a zip bomb that understates its size', lying, 'more than its stated size'],
    ['a gzip bomb', gzipSync(zeros), 'as a zip bomb does'],
    ['nested archives', gzipSync(gzipSync(CLEAN)), 'another archive'],
    ['a cut archive', bomb.subarray(0, 500), 'damaged'],
    ['a cut gzip file', gzipSync(CLEAN).subarray(0, 20), 'damaged'],
    ['an endless line', 'x'.repeat(2 ** 21), 'limit of 1 MiB'],
    ['too many columns', 'x,'.repeat(3000), 'limit of 2000 columns'],
    ['an open quote', 'a,b\n"c,d\ne,f\n', 'line 2 opens a quote'],
    ['a picture', Buffer.from('89504e470d0a1a0a0000000d', 'hex'), 'not text'],
    ['an old workbook', Buffer.from('d0cf11e0a1b11ae1', 'hex'), '.xls'],
  ])('refuses %s', async (_name, source, message) => {
    await expect(cellsOf(source)).rejects.toThrow(message);
  });

  it.each([
    ['<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', 'entities'],
    ['<a>'.repeat(100), 'limit of 64'],
    ['<a><b></a>', 'broken'],
  ])('refuses XML %#', async (xml, message) => {
    const ignore = () => undefined;
    await expect(readXml(Readable.from([xml]), { open: ignore, close: ignore })).rejects.toThrow(message);
  });
});
