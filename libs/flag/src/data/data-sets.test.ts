import { describe, expect, it } from 'vitest';
import { Zone } from '@app/core';
import { parseDataSets } from './data-sets.js';
import { scaleDecimal } from './decimal.js';
import { dialectSchema } from './dialect.js';
import { findValue, shortObis } from './obis.js';
import { meterTimeOf } from './stamps.js';
import { inKiloUnits } from './units.js';

describe('data sets', () => {
  it.each([
    ['1.8.0(000057.600*kWh)', '57.600', 'kWh'],
    ['1.8.0(000000.000*kWh)', '0.000', 'kWh'],
    ['1.8.0(0004711,25*KWh)', '4711.25', 'kWh'],
    ['3.8.0(0000*kVArh)', '0', 'kvarh'],
    ['31.7.0(+001.4*A)', '1.4', 'A'],
    ['16.7.0(-000.25*kW)', '-0.25', 'kW'],
    ['16.7.0(-000.00*kW)', '0.00', 'kW'],
    ['13.7.0(.95)', '0.95', undefined],
    ['1.8.0(  812.4 *kWh )', '812.4', 'kWh'],
    ['1.8.0(0000812 kWh)', '812', 'kWh'],
    ['1.8.0(0000812*)', '812', undefined],
    ['1.8.0(0000812)', '812', undefined],
    ['1-0:1.8.1*255(004120.0731)', '4120.0731', undefined],
    ['6.8(0041.207*MWh)', '41.207', 'MWh'],
    ['6.8(0041.207*GJ)', '41.207', 'GJ'],
    ['6.33(001.250*m3ph)', '1.250', 'm3/h'],
    ['0.3.0(01000*imp/kWh)', '1000', 'imp/kWh'],
    ['1.8.0(123456789012345678901.123456789*Wh)', '123456789012345678901.123456789', 'Wh'],
  ])('reads the number in %s', (text, value, unit) => {
    expect(parseDataSets(text)).toEqual([{ id: text.slice(0, text.indexOf('(')), value, unit }]);
  });

  it.each([
    ['0.0.0', '00010299'],
    ['F.F', '00000000'],
    ['0.9.1', '0003015'],
    ['9.21', '00010299'],
    ['C.1.0', '/AB120'],
    ['0.2.0', '1.2.3'],
    ['C.1.1', 'ERZ-100'],
    ['1-1:30D', '2026-03-14&01:02'],
    ['C.60.5.1', ''],
    ['1.6.0,5', 'x'.repeat(200)],
    ['F', '0'],
    ['1.8.0&07', 'n/a'],
  ])('keeps %s(%s) as text', (id, value) => {
    expect(parseDataSets(`${id}(${value})\r\n`)).toEqual([{ id, value }]);
  });

  it('goes by data set and not by line, and keeps repeated ids and suffixes', () => {
    const ids = parseDataSets('6.8(1*GJ)6.8*01(2*GJ)6.8.1()\r\n1.8.0*1(3)1.8.0*12(4)6.8(5)!\r\n').map(
      ({ id }) => id,
    );
    expect(ids).toEqual(['6.8', '6.8*01', '6.8.1', '1.8.0*1', '1.8.0*12', '6.8']);
  });

  it('puts further brackets and further quantities in extra', () => {
    expect(parseDataSets('1.6.0(02.500*kW)(0603141215)\r\n(07*h)9.4(071*C&064*C)')).toEqual([
      {
        id: '1.6.0',
        value: '2.500',
        unit: 'kW',
        extra: [{ value: '0603141215' }, { value: '7', unit: 'h' }],
      },
      { id: '9.4', value: '71', unit: 'C', extra: [{ value: '64', unit: 'C' }] },
    ]);
  });

  it('marks the one item that holds an error, or that lost its bracket', () => {
    expect(parseDataSets('1.7.0(ER23)\r\n2.7.0((ER11))\r\n3.7.0(0.1\r\n4.7.0(0.2*kvar)')).toEqual([
      { id: '1.7.0', value: 'ER23', error: true },
      { id: '2.7.0', value: 'ER11', error: true },
      { id: '3.7.0', value: '0.1', error: true },
      { id: '4.7.0', value: '0.2', unit: 'kvar' },
    ]);
  });

  it('lets no control character into an id', () => {
    expect(parseDataSets('junk\r\n\x00\x02 1.8.0(1)').map(({ id }) => id)).toEqual(['1.8.0']);
  });

  it('copes with a bracket of very many quantities', () => {
    expect(parseDataSets(`9.4(1*C${'&2*C'.repeat(200_000)})`)[0]?.extra).toHaveLength(200_000);
  });
});

describe('OBIS codes', () => {
  it.each([
    ['1-0:1.8.0*255', '1.8.0'],
    ['1-1:01.08.00', '1.8.0'],
    ['32.7', '32.7.0'],
    ['0-0:96.1.0', 'C.1.0'],
    ['0-0:97.97.0', 'F.F'],
    ['F.F.0', 'F.F'],
    ['1-0:99.1.0', 'P.01'],
    ['1.8.1*3', '1.8.1*03'],
    ['0-1:96.1.0', '0-1:C.1.0'],
    ['1-2:1.8.0', '1-2:1.8.0'],
    ['1-1:30D', undefined],
    ['C.60.5.1', undefined],
  ])('shortens %s to %s', (id, short) => expect(shortObis(id)).toBe(short));

  it('finds the current value among stored and failed ones', () => {
    const values = parseDataSets('1.8.0*01(1)1-0:1.8.0(ER23)1-0:1.8.0*255(2)2.8.0*00(3)');
    expect(['1.8.0', '2.8.0', '3.8.0'].map((id) => findValue(values, id)?.value)).toEqual([
      '2',
      '3',
      undefined,
    ]);
  });
});

describe("the meter's time", () => {
  const timeOf = (text: string, zone = 'Europe/Berlin', near = 0) => {
    const timeMs = meterTimeOf(parseDataSets(text), Zone.of(zone), near);
    return timeMs === undefined ? undefined : new Date(timeMs).toISOString().slice(0, 19);
  };

  it.each([
    ['0.9.1(0143000)0.9.2(0260114)', '2026-01-14T13:30:00'],
    ['0.9.1(143000)0.9.2(1260714)', '2026-07-14T12:30:00'],
    ['0.9.1(0143000)0.9.2(0260714)', '2026-07-14T13:30:00'],
    ['0.9.1(2143000)0.9.2(2260714)', '2026-07-14T14:30:00'],
    ['1-0:0.9.1*255(14:30:00)1-0:0.9.2*255(26-07-14)', '2026-07-14T12:30:00'],
    ['0.9.1(14:30)0.9.2(20260714)', '2026-07-14T12:30:00'],
    ['0.9.1(201455)0.9.2(2020-07-14)', '2020-07-14T18:14:55'],
    ['0-0:1.0.0(261025023000S)', '2026-10-25T00:30:00'],
    ['0-0:1.0.0(261025023000W)', '2026-10-25T01:30:00'],
    ['0-0:1.0.0(000101010000W)', '2000-01-01T00:00:00'],
    ['1.0.0(26-07-14,14:30)', '2026-07-14T12:30:00'],
    ['0.9.1(000000)0.9.2(000000)', undefined],
    ['0.9.1(120000)0.9.2(260230)', undefined],
    ['0.9.1(126000)0.9.2(260228)', undefined],
    ['0.9.1(120000)', undefined],
  ])('of %s is %s', (text, utc) => expect(timeOf(text)).toBe(utc));

  it('settles a repeated hour by the time of receipt', () => {
    const text = '0.9.1(023000)0.9.2(261025)';
    expect(timeOf(text, undefined, Date.parse('2026-10-25T00:31Z'))).toBe('2026-10-25T00:30:00');
    expect(timeOf(text, undefined, Date.parse('2026-10-25T01:29Z'))).toBe('2026-10-25T01:30:00');
  });

  it('knows a summer time of half an hour', () => {
    expect(timeOf('0.9.1(1023000)0.9.2(1261004)', 'Australia/Lord_Howe')).toBe('2026-10-03T15:30:00');
  });
});

describe('exact arithmetic', () => {
  it.each([
    ['1500', 'Wh', '1.500', 'kWh'],
    ['0.5', 'W', '0.0005', 'kW'],
    ['41.2', 'MWh', '41200', 'kWh'],
    ['-7', 'var', '-0.007', 'kvar'],
  ])('turns %s %s into kilo', (value, unit, kilo, kiloUnit) => {
    expect(inKiloUnits({ value, unit })).toEqual({ value: kilo, unit: kiloUnit });
  });

  it('leaves text and other units alone', () => {
    expect([inKiloUnits({ value: 'x', unit: 'Wh' }), inKiloUnits({ value: '1', unit: 'V' })]).toEqual([
      undefined,
      undefined,
    ]);
  });

  it('adds places only where a quotient needs them', () => {
    const quotients = [
      scaleDecimal('0.412', 15, 60),
      scaleDecimal('0.413', 15, 60),
      scaleDecimal('-2', 5, 60),
    ];
    expect(quotients).toEqual(['0.103', '0.10325', '-0.166667']);
  });
});

describe('dialects', () => {
  it('survive being stored and parsed again', () => {
    const dialect = dialectSchema.parse({ request: 2, readoutOption: 6, baud: 9600 });
    expect(dialectSchema.parse(JSON.parse(JSON.stringify(dialect)))).toEqual(dialect);
  });

  it.each([{ checksun: 'sum' }, { request: '!' }, { profileId: 'P.01(' }, { timeoutMs: 0 }])(
    'refuse %j',
    (settings) => {
      expect(dialectSchema.safeParse(settings).success).toBe(false);
    },
  );
});
