import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import type { ProblemError } from '@app/server';
import { readInventory } from './inventory.js';

async function read(file: string | Buffer) {
  const { entries, warnings } = await readInventory(Buffer.from(file), ['/dev/ttyUSB0']);
  return { entries, warnings };
}

async function problemOf(file: string): Promise<ProblemError> {
  return read(file).then(
    () => expect.fail('the file was accepted'),
    (error: unknown) => error as ProblemError,
  );
}

const CLEAN =
  'address,endpoint,password,group,maxSessions\n00012,tcp://gw:1,00000000,Süd,4\n13,/dev/ttyUSB0,,,\n';

describe('readInventory', () => {
  it('keeps leading zeros, and gives an empty cell its default', async () => {
    const common = { retired: false };
    expect(await read(CLEAN)).toEqual({
      entries: [
        {
          ...common,
          id: '00012',
          address: '00012',
          endpoint: 'tcp://gw:1',
          password: '00000000',
          group: 'Süd',
          maxSessions: 4,
        },
        { ...common, id: '13', address: '13', endpoint: '/dev/ttyUSB0', group: 'default', maxSessions: 1 },
      ],
      warnings: [],
    });
  });

  it.each([
    ['UTF-16 with tabs', iconv.encode(CLEAN.replaceAll(',', '\t'), 'utf16le', { addBOM: true })],
    [
      'Windows-1252 with semicolons',
      iconv.encode(CLEAN.replaceAll(',', ';').replaceAll('\n', '\r\n'), 'win1252'),
    ],
    ['a title and empty rows', `\uFEFFOur meters,,,,\n,,,,\n${CLEAN},,,,\n\n`],
    ['other headings', CLEAN.replace('address', 'Meter Address').replace('maxSessions', 'MAX_SESSIONS')],
    [
      'guarded numbers',
      CLEAN.replace('00012', '="00012"').replace('00000000', '="00000000"').replace(',4', ',4.0'),
    ],
  ])('reads a file with %s like the clean one', async (_name, file) => {
    expect(await read(file)).toEqual(await read(CLEAN));
  });

  it('names the line and column of every fault, and no password', async () => {
    const problem = await problemOf(
      [
        'address,endpoint,password,zone,dialect',
        '1,tcp://gw:1,,,',
        '2,gw,se(cret,Mars/Olympus,',
        '1,tcp://gw:2,,,',
        '1.23457E+11,tcp://gw:1,,,',
        '5,/dev/ttyS1,,,"{""mode"":""E""}"',
        '6,tcp://gw:1,se,cret,UTC,x',
        ',tcp://gw:1,,,',
      ].join('\n'),
    );
    const errors = problem.members.errors as { line: number; field: string }[];
    expect(errors.map(({ line, field }) => `${line} ${field}`.trim())).toEqual([
      '3 endpoint',
      '3 password',
      '3 zone',
      '4 address',
      '5 address',
      '6 endpoint',
      '6 dialect',
      '7',
      '8 address',
    ]);
    expect(problem.message).toMatch(/^nothing was imported: line 3, endpoint: .* \(and 8 more\)$/);
    expect(JSON.stringify(errors)).not.toContain('cret');
  });

  it('asks for headings without quoting a row', async () => {
    const { message } = await problemOf('1,tcp://gw:1,secret\n');
    expect(message).toMatch(/headings with address and endpoint/);
    expect(message).not.toContain('secret');
  });

  it('does not guess at 1,000 sessions', () =>
    expect(read('address;endpoint;maxSessions\n1;tcp://gw:1;1,000')).rejects.toThrow(/line 2, maxSessions/));

  it('warns of an unknown column', async () => {
    expect((await read('address,endpoint,zome\n1,tcp://gw:1,UTC')).warnings).toEqual([
      'the column "zome" was ignored',
    ]);
  });

  it('shows its guess at a code page, and takes another', async () => {
    const file = Buffer.from('address,endpoint,group\n1,tcp://gw:1,\xde\xe3', 'latin1');
    expect((await readInventory(file, [])).warnings).toEqual([
      expect.stringContaining('if "Þã" looks wrong'),
    ]);
    expect(await readInventory(file, [], { encoding: 'windows-1251' })).toMatchObject({
      entries: [{ group: 'Юг' }],
      warnings: [],
    });
  });

  it('takes names that look the same as the same', async () => {
    const { entries } = await read('id,address,endpoint\nKu\u0308che\u00a01,1,tcp://gw:1');
    expect(entries[0]?.id).toBe('K\u00fcche 1');
  });
});
