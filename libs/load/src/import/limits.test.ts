import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { zipSync } from 'fflate';
import { expect, it } from 'vitest';
import { InputError } from '@app/core';
import { type Lines, bytesOf, every, read } from '../testing/files.js';
import { MAX_VALUES, NumberList } from './channel.js';
import { MAX_PROFILE_BYTES, importProfile } from './import-profile.js';

const ones = () => Buffer.alloc(20 * 2 ** 20, '1\n');

it.each<[string, () => Lines | Uint8Array, string]>([
  ['a file over the limit', () => new Uint8Array(MAX_PROFILE_BYTES + 1), 'limit of 256 MiB'],
  ['an empty file', () => new Uint8Array(), 'the file is empty'],
  ['headings alone', () => ['Time,kWh'], 'no rows with readings'],
  ['headings of times alone', () => [`Date,${every(60, 24, (t) => t.hm).join()}`], 'no rows with readings'],
  [
    'XML entities',
    () => ['<!DOCTYPE feed [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]><feed>&b;</feed>'],
    'DOCTYPE is refused',
  ],
  ['deep XML', () => ['<a>'.repeat(65)], 'limit of 64 elements'],
  ['a zip bomb', () => zipSync({ 'a.csv': ones() }, { level: 1 }), 'zip bomb'],
  ['a gzip bomb', () => gzipSync(Buffer.alloc(20 * 2 ** 20, `${' '.repeat(1023)}\n`)), 'zip bomb'],
  ['an archive in an archive', () => gzipSync(gzipSync('1\n')), 'holds another archive'],
  ['an endless line', () => Buffer.alloc(2 ** 21, 'a'), 'limit of 1 MiB'],
  ['too many columns', () => ['a;'.repeat(2001)], 'limit of 2000 columns'],
  [
    'too many labels',
    () => ['Time,Sensor,kW', every(1, 501, (t, i) => `${t.at},s${i},1`)],
    'more than 500 labels',
  ],
  [
    'more than a century',
    () => ['Date,kWh', '1900-01-01,1', '1960-01-01,2', '2020-01-01,1'],
    'limit of 100 years',
  ],
  ['absurd power', () => ['Time,MW', every(60, 3, (t) => `${t.at},1e12`)], 'more power than any grid has'],
])('refuses %s', async (_what, file, message) => {
  const refusal = read(file());
  await expect(refusal).rejects.toThrow(InputError);
  await expect(refusal).rejects.toThrow(message);
});

it('refuses more readings than the limit', () => {
  const list = new NumberList();
  expect(() => {
    for (let i = 0; i < MAX_VALUES + 2; i++) list.push(i);
  }).toThrow('limit of 5,000,000 readings');
});

it('reports progress that rises to the end', async () => {
  const shares: number[] = [];
  await read(['Time,kW', every(1, 20_000, (t) => `${t.at},1`)], {
    onProgress: (share) => shares.push(share),
  });
  expect(shares).toEqual(shares.toSorted());
  expect([shares[0], (shares.at(-1) ?? 0) > 0.8]).toEqual([0, true]);
});

it('gives a sound profile or an InputError, however a file is damaged', async () => {
  const files = [
    ['Time,Import kWh,Export kWh', ...every(30, 8, (t, i) => `${t.at},0.${i},1`, '2025-10-26T00:00')],
    ['From;To;Meter reading (kWh)', ...every(30, 8, (t, i, end) => `${t.dotted} ${t.hm};${end.hm};90${i},5`)],
    [
      `Date,${every(240, 6, (t) => t.hm).join()},Unit`,
      '2025-03-29,1,2,3,4,5,6,kW',
      '2025-03-30,1,2,3,4,5,6,kW',
    ],
    ['Date,Hour,kW', ...every(60, 24, (t, i) => `${t.ymd},${i + 1},2`)],
    ['200,6100000001,E1,1,E1,N1,M1,kWh,360,', '300,20250617,1,2,3,4,V', '400,1,2,N'],
  ].map((lines) => lines.join('\n'));
  const edit = fc.tuple(
    fc.nat(400),
    fc.nat(12),
    fc.constantFrom('', '\n', ',', ';', '"', '-', '0', '9', ':', ' ', 'e9'),
  );
  const damaged = fc.asyncProperty(
    fc.constantFrom(...files),
    fc.array(edit, { maxLength: 4 }),
    async (file, edits) => {
      const text = edits.reduce(
        (all, [at, cut, put]) => all.slice(0, at % all.length) + put + all.slice((at % all.length) + cut),
        file,
      );
      const outcome = await importProfile(bytesOf([text]), { zone: 'Europe/Berlin' }).catch(
        (error: unknown) => {
          if (!(error instanceof InputError)) throw error;
        },
      );
      if (!outcome) return;
      const { edgesMs, importWatts, exportWatts } = outcome.profile;
      expect(importWatts.length).toBeGreaterThan(0);
      expect(
        edgesMs.every((edgeMs, i) => Number.isInteger(edgeMs) && edgeMs > (edgesMs[i - 1] ?? -Infinity)),
      ).toBe(true);
      expect(
        [importWatts, exportWatts].every((list) => list.every((watts) => watts >= 0 && watts < Infinity)),
      ).toBe(true);
    },
  );
  await fc.assert(damaged, { seed: 1, numRuns: 600 });
});
