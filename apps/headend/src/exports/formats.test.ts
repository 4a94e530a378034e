import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { describe, expect, it } from 'vitest';
import { MINUTE_MS, Zone } from '@app/core';
import { readGreenButton } from '../../../../test/support/green-button.js';
import type { Meter } from '../api-types/index.js';
import type { MeterPeriods, Period } from '../history/period.repository.js';
import { type ExportFormat, exportText } from './format.js';
import { greenButton } from './green-button.js';
import { intervalCsv } from './interval-csv.js';
import { localTimeParameters } from './local-time-parameters.js';
import { nem12 } from './nem12.js';

/** Midnight of 10 March in Australia's market time. */
const MARKET_MIDNIGHT_MS = Date.parse('2026-03-09T14:00:00Z');

/** The nth quarter hour after that midnight, counted from 1. */
function period(nth: number, changes: Partial<Period> = {}): Period {
  const endMs = MARKET_MIDNIGHT_MS + nth * 15 * MINUTE_MS;
  return {
    endMs,
    minutes: 15,
    importKWh: '0.600',
    exportKWh: '0.000',
    quality: 'actual',
    status: 0,
    ...changes,
  };
}

function meter(id: string, periods: Period[]): MeterPeriods {
  return { meter: { id, address: '7', serial: 'SN-42', zone: 'Europe/Berlin' } as Meter, periods };
}

function exported(format: ExportFormat, ...meters: MeterPeriods[]): Promise<string> {
  return text(exportText(format.open(Date.parse('2026-03-12T00:00:00Z')), Readable.from(meters)));
}

describe('the interval CSV', () => {
  it('has a row for each recorded channel, and keeps a formula as text', async () => {
    const periods = [period(1), period(2, { exportKWh: null, quality: 'estimated' })];
    expect((await exported(intervalCsv, meter('=A1', periods))).split('\n')).toEqual([
      'meter,obis,start,end,value,unit,quality',
      `"'=A1",1.29.0,2026-03-09T14:00:00Z,2026-03-09T14:15:00Z,0.600,kWh,actual`,
      `"'=A1",2.29.0,2026-03-09T14:00:00Z,2026-03-09T14:15:00Z,0.000,kWh,actual`,
      `"'=A1",1.29.0,2026-03-09T14:15:00Z,2026-03-09T14:30:00Z,0.600,kWh,estimated`,
      '',
    ]);
  });
});

describe('Green Button', () => {
  it('is read back by a parser that is not ours', async () => {
    const name = 'a<b> & "c"/d';
    const xml = await exported(
      greenButton,
      meter('one', [period(40, { exportKWh: '1.001' }), period(41, { exportKWh: null, quality: 'suspect' })]),
      meter(name, [period(2, { importKWh: '0.0125', exportKWh: null, minutes: 30, quality: 'estimated' })]),
    );
    const utcMidnight = Date.parse('2026-03-10T00:00:00Z') / 1000;
    expect((await readGreenButton(xml)).map((reading) => Object.values(reading))).toEqual([
      ['one', 'Forward', utcMidnight - 900, 900, 600, 'Wh', 0],
      ['one', 'Forward', utcMidnight, 900, 600, 'Wh', 10],
      ['one', 'Reverse', utcMidnight - 900, 900, 1001, 'Wh', 0],
      [name, 'Forward', utcMidnight - 36_000, 1800, 12.5, 'Wh', 9],
    ]);
  });

  it('tells a like day from a straight line', async () => {
    const periods = [0, 1].map((status) =>
      period(status + 1, { exportKWh: null, quality: 'estimated', status }),
    );
    const readings = await readGreenButton(await exported(greenButton, meter('one', periods)));
    expect(readings.map((reading) => Object.values(reading).at(-1))).toEqual([9, 8]);
  });

  it.each([
    ['America/New_York', '360E2000', 'B40E2000', -18_000, 3600],
    ['Europe/Berlin', '3E0E2000', 'AE0E3000', 3600, 3600],
    ['Australia/Sydney', 'A40E2000', '440E3000', 36_000, 3600],
    ['Asia/Kolkata', 'FFFFFFFF', 'FFFFFFFF', 19_800, 0],
  ])('states the daylight saving rules of %s', (zone, dstStartRule, dstEndRule, tzOffset, dstOffset) => {
    expect(localTimeParameters(Zone.of(zone), 2026)).toEqual({
      dstStartRule,
      dstEndRule,
      tzOffset,
      dstOffset,
    });
  });
});

describe('NEM12', () => {
  const importOnly = { exportKWh: null };
  const wholeDay = Array.from({ length: 96 }, (_, i) => period(i + 1, importOnly));

  it('writes a whole day as one row, and a mixed one with its events', async () => {
    const nextDay = [
      period(97, importOnly),
      period(98, { ...importOnly, importKWh: '0.100', quality: 'suspect', status: 0x84 }),
      period(99, { ...importOnly, quality: 'estimated' }),
    ];
    expect((await exported(nem12, meter('10000001', [...wholeDay, ...nextDay]))).split('\r\n')).toEqual([
      '100,NEM12,202603121000,FLAGFLEET,USER',
      '200,0010000001,E1,1,E1,N1,SN42,kWh,15,',
      `300,20260310,${'0.600,'.repeat(96)}A,,,20260312100000,`,
      `300,20260311,0.600,0.100,0.600,${'0,'.repeat(93)}V,,,20260312100000,`,
      '400,1,1,A,,',
      '400,2,2,A,79,',
      '400,3,3,S17,0,Estimated by the head-end',
      '400,4,96,N,,',
      '900',
      '',
    ]);
  });

  it('flags like days as S14, whole or in part', async () => {
    const likeDay = { ...importOnly, quality: 'estimated', status: 1 } as const;
    const periods = Array.from({ length: 98 }, (_, i) => period(i + 1, likeDay));
    expect((await exported(nem12, meter('1', periods))).split('\r\n').slice(2, 5)).toEqual([
      `300,20260310,${'0.600,'.repeat(96)}S14,0,Estimated by the head-end,20260312100000,`,
      `300,20260311,0.600,0.600,${'0,'.repeat(94)}V,,,20260312100000,`,
      '400,1,2,S14,0,Estimated by the head-end',
    ]);
  });

  it('gives each meter an NMI of its own, and each channel its suffix', async () => {
    const file = await exported(
      nem12,
      ...['12', '0012', '=cellar, left'].map((id) => meter(id, [period(1)])),
    );
    const streams = [...file.matchAll(/^200,(\w{10}),E1B1,\d,(\w+),/gm)];
    expect(streams.map(([, , suffix]) => suffix).join()).toBe('E1,B1,E1,B1,E1,B1');
    expect(new Set(streams.map(([, nmi]) => nmi)).size).toBe(3);
  });

  it('refuses periods that do not fit its days', async () => {
    await expect(exported(nem12, meter('1', [period(96, { minutes: 1440 })]))).rejects.toThrow(/as CSV/);
  });
});
