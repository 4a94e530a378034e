import { describe, expect, it } from 'vitest';
import { Bench, steady } from '../testing/bench.js';

const values = (lines: string[]) => lines.filter((line) => line.startsWith('('));

describe('a FLAG read or write', () => {
  it('identifies the model and checks the password', () => {
    const { flag } = new Bench({ settings: { model: 'DE', password: 'secret' } });
    expect([flag.maker, flag.ident, flag.challenge()]).toEqual(['TSC', '\\@71M6521DE', '6510000001']);
    expect([flag.checkPassword('secret'), flag.checkPassword('00000000')]).toEqual([true, false]);
  });

  it.each([
    ['1.8.0', '1', '(000002.399*kWh)'],
    ['1-0:1.8.0*255', '', '(000002.399*kWh)'],
    ['32.7', '', '(240.00*V)'],
    ['0-0:96.1.0', '', '(6510000001)'],
    ['F.F.0', '', '(00000000)'],
    ['0.9.5', '', '(2)'],
    ['11D8', '', '(0079B714)'],
    ['11d9', '2', '(79B7)'],
    ['0015', '4', '(17700820)'],
    // 3600 intervals of 7,976,724 counts.
    ['006B', '', '(00000006AF9E8940)'],
  ])('of %s(%s) repeats the id and gives %s', (id, argument, answer) => {
    expect(new Bench().wait('1h').read(id, argument)).toBe(id + answer);
  });

  it.each([
    ['9.9.9', '', 'ERROR01'],
    ['constructor', '', 'ERROR01'],
    ['1.8.0*01', '', 'ERROR01'],
    ['0800', '', 'ERROR01'],
    ['07FF', '2', 'ERROR02'],
    ['1020', '65', 'ERROR02'],
    ['1020', 'x', 'ERROR02'],
    ['P.01', '123;', 'ERROR02'],
    ['P.98', ';02613010000', 'ERROR02'],
  ])('of %s(%s) is refused with %s', (id, argument, error) => {
    expect(new Bench().read(id, argument)).toContain(`(${error} `);
  });

  it('changes nothing without the password, on a read-only item or with a bad value', () => {
    const bench = new Bench();
    expect(bench.flag.run({ action: 'write', id: '1020', args: ['00002000'], authorised: false })).toEqual({
      kind: 'error',
      text: 'ERROR03 PASSWORD NEEDED',
    });
    expect([
      bench.write('1.8.0', '0'),
      bench.write('1020', '0000200000008000'),
      bench.write('1020', '123'),
      bench.execute('0002'),
    ]).toEqual([
      '(ERROR04 READ ONLY)',
      '(ERROR02 BAD VALUE)',
      '(ERROR02 BAD VALUE)',
      '(ERROR01 UNKNOWN ADDRESS)',
    ]);
    expect(bench.journal).toEqual([]);
  });

  it('reaches the same setting as the console, from that instant, and leaves history alone', () => {
    const bench = new Bench().wait('30m');
    expect([bench.write('1020', '00002000'), bench.type(']8?')]).toEqual(['ACK', '+8192']);
    expect(bench.wait('30m').periods.map(({ importWh }) => importWh)).toEqual([599, 600, 300, 300]);
    expect(bench.lines('P.98')).toEqual(['P.98(0260310003000)(00000100)()(0)']);
    expect(bench.restarted().read('1020')).toBe('1020(00002000)');
  });
});

describe('P.01', () => {
  it.each([
    ['02603100100;02603100200', '0260310011500', 4],
    ['02603100249;02603100419', '0260310030000', 6],
    ['2603102300;', '0260310231500', 4],
    [';0260310003000', '0260310001500', 2],
    ['', '0260310001500', 96],
  ])('for the range %j starts at %s and has %d periods', (range, stamp, count) => {
    const lines = new Bench().wait('1d').lines('P.01', range);
    expect([lines[0], values(lines).length]).toEqual([`P.01(${stamp})(00000000)`, count]);
  });

  it('is empty for a range in the future, or one that runs backwards', () => {
    const bench = new Bench().wait('1d');
    expect([bench.read('P.01', '02703100000;'), bench.read('P.01', '02603100200;02603100100')]).toEqual([
      'P.01(ERROR)',
      'P.01(ERROR)',
    ]);
  });

  it('reaches back 400 days, or as far as it is set to', () => {
    expect(values(new Bench().wait('401d').lines('P.01'))).toHaveLength(400 * 96);
    expect(
      values(new Bench({ settings: { profile: { depth: '2d' } } }).wait('3d').lines('P.01')),
    ).toHaveLength(2 * 96);
  });

  it('has the period and channels of the group, or the channels asked for', () => {
    const bench = new Bench({ settings: { profile: { period: '5m', channels: ['1.5.0', '1.8.0'] } } }).wait(
      '10m',
    );
    expect(bench.read('P.01', ';')).toBe(
      'P.01(0260310000500)(00000000)(5)(2)(1.5.0)(kW)(1.8.0)(kWh)\r\n(2.388)(000000.199)\r\n(2.400)(000000.399)\r\n',
    );
    expect(bench.read('P.01', ';', '1-0:1.29.0')).toBe(
      'P.01(0260310000500)(00000000)(5)(1)(1.29.0)(kWh)\r\n(0.199)\r\n(0.200)\r\n',
    );
  });
});

describe('P.98', () => {
  it('takes a range, and keeps the last 200 entries', () => {
    const bench = new Bench();
    for (let count = 0; count < 120; count++) bench.event('outage', { for: '1m' }).wait('10m');
    expect(bench.lines('P.98')).toHaveLength(200);
    expect(bench.lines('P.98', '02603101000;02603101010').map((line) => line.slice(12, 16))).toEqual([
      '1000',
      '1001',
      '1010',
    ]);
  });
});

describe('tariffs and billing', () => {
  it('count by local time, with weekends in tariff 2 if asked', () => {
    const tariffs = (tariff: object) => {
      const bench = new Bench({ zone: 'America/New_York', settings: { tariff } }).wait('7d');
      return ['1.8.1', '1.8.2'].map((id) => Math.round(bench.value(id) / 2.4));
    };
    expect(tariffs({})).toEqual([7 * 16, 7 * 8]);
    expect(tariffs({ from: '08:00', to: '20:00', weekends: false })).toEqual([60, 108]);
    expect(tariffs({ from: '22:00', to: '01:00' })).toEqual([21, 147]);
    expect(new Bench({ zone: 'America/New_York' }).wait('1h').value('1.8.2')).toBe(0);
  });

  it('E2 stores the registers and maximum demand, which then starts afresh', () => {
    const bench = new Bench()
      .wait('1h')
      .setLoad(steady(240, 20))
      .wait('15m')
      .setLoad(steady(240, 5))
      .wait('45m');
    // That period holds 901 intervals, which make 1201 Wh.
    expect(bench.read('1.6.0')).toBe('1.6.0(04.804*kW)(02603100115)');
    expect(bench.execute('0001')).toBe('ACK');
    const stored = ['0.1.2*01(02603100200)', '1.8.0*01(000004.500*kWh)', '1.6.0*01(04.804*kW)(02603100115)'];
    expect(bench.wait('15m').flag.readout().split('\r\n')).toEqual(
      expect.arrayContaining([...stored, '0.1.0(01)', '1.6.0(01.200*kW)(02603100215)']),
    );
    expect(bench.lines('P.01').at(-2)).toBe('P.01(0260310021500)(00000010)');
  });

  it('closes each month at local midnight and keeps the last ones', () => {
    const bench = new Bench({ zone: 'Europe/Berlin', settings: { billing: { keep: 2 } } }).wait('90d');
    expect(['0.1.0', '0.1.2*03', '0.1.2*102', '0.1.2*01'].map((id) => bench.read(id))).toEqual([
      '0.1.0(03)',
      '0.1.2*03(12606010000)',
      '0.1.2*102(12605010000)',
      '(ERROR01 UNKNOWN ADDRESS)',
    ]);
    expect(bench.value('1.8.0*03') - bench.value('1.8.0*02')).toBeCloseTo(31 * 57.6, 2);
  });

  it('makes up for a reset that fell in an outage', () => {
    const bench = new Bench({ start: '2026-03-31T23:00:00Z' }).event('outage', { for: '3h' }).wait('4h');
    expect(bench.read('0.1.2*01')).toBe('0.1.2*01(02604010200)');
  });
});
