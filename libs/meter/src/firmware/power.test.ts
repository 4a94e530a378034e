import { describe, expect, it } from 'vitest';
import { Bench } from '../testing/bench.js';

const state = (bench: Bench) => [bench.snapshot.powerMode, bench.flag.portState()];

describe('an outage', () => {
  it('in mid-period loses no recorded energy, and shows in the profile, the logbook and F.F', () => {
    const bench = new Bench().wait('37m12s');
    const before = bench.counts(')2C');
    bench.event('outage', { for: '1h14m51s' }).wait('1h14m51s');
    expect(bench.counts(')2C')).toBe(before);
    bench.wait('22m57s');
    // 7 min 12 s at 2400 W is 288 Wh, and 7 min 57 s is 318 Wh.
    expect(bench.lines('P.01')).toEqual([
      'P.01(0260310001500)(00000000)',
      '(0.599)(0.000)',
      '(0.600)(0.000)',
      'P.01(0260310003712)(00000084)',
      '(0.288)(0.000)',
      'P.01(0260310020000)(00000044)',
      '(0.318)(0.000)',
      'P.01(0260310021500)(00000000)',
      '(0.600)(0.000)',
    ]);
    expect(bench.value('1.8.0')).toBe(2.405);
    expect(bench.lines('P.98')).toEqual([
      'P.98(0260310003712)(00000080)()(0)',
      'P.98(0260310015203)(00000040)()(0)',
    ]);
    expect([bench.read('F.F'), bench.read('C.7.0')]).toEqual(['F.F(04000000)', 'C.7.0(0001)']);
  });

  it('keeps a short piece back until its period is over', () => {
    const bench = new Bench().wait('2m').event('outage', { for: '5m' }).wait('10m');
    expect(bench.read('P.01', ';')).toBe('P.01(ERROR)');
    expect(bench.wait('3m').lines('P.01')).toHaveLength(4);
    expect(bench.periods).toMatchObject([{ importWh: 399, suspect: true }]);
  });

  it('goes through BROWNOUT at 300 Bd to SLEEP and silence', () => {
    const bench = new Bench().wait('1h').event('outage', { for: '1h' });
    expect(state(bench)).toEqual(['BROWNOUT', 'slow']);
    expect(bench.meter.console('\r', bench.nowMs)).toBe('B>');
    expect([bench.value('32.7.0'), bench.value('1.8.0')]).toEqual([0, 2.399]);
    expect(state(bench.wait('30s'))).toEqual(['SLEEP', 'off']);
    expect([bench.meter.console('I\r', bench.nowMs), bench.snapshot.lcd.text]).toEqual(['', '']);
    expect(state(bench.wait('1h'))).toEqual(['MISSION', 'on']);
  });

  it('sleeps at once without battery modes, unless Config bit 5 turns them on', () => {
    const bench = new Bench({ settings: { battery: { modes: false } } });
    expect(state(bench.event('outage', { for: '1m' }))).toEqual(['SLEEP', 'off']);
    bench.wait('2m').type(')1=20');
    expect(state(bench.event('outage', { for: '1m' }))).toEqual(['BROWNOUT', 'slow']);
  });

  it('keeps unsaved settings through BROWNOUT, and loses them in SLEEP', () => {
    const bench = new Bench();
    bench.type(']8=+16000 CLS ]9=+16001');
    expect(bench.event('outage', { for: '10s' }).wait('1m').type(']8??')).toBe('+16000 +16001');
    expect(bench.event('outage', { for: '50s' }).wait('1m').type(']8??')).toBe('+16000 +16384');
  });

  it('ends early, or never begins, when told to', () => {
    const bench = new Bench().event('outage', { id: 'a' }).wait('1h');
    bench.apply({ kind: 'button', atMs: bench.nowMs + 1, id: 'b' });
    for (const id of ['a', 'b']) bench.apply({ kind: 'end-event', atMs: bench.nowMs, id });
    expect(bench.wait('1h').snapshot).toMatchObject({ powerMode: 'MISSION', lcd: { item: 3 } });
  });

  it('lasts until the last of two that overlap is over', () => {
    const bench = new Bench().event('outage', { for: '20m' }).wait('10m').event('outage', { for: '20m' });
    expect(bench.wait('15m').snapshot.powerMode).toBe('SLEEP');
    expect(bench.wait('5m').read('C.7.0')).toBe('C.7.0(0001)');
  });
});

describe('the saved copies', () => {
  const afterOutage = (damage: Record<string, unknown>, model: 'DE' | 'FE' = 'FE') =>
    new Bench({ settings: { model } })
      .wait('1h')
      .event('outage', { for: '1h', ...damage })
      .wait('1h');

  it('restore the registers from the second when the first is damaged', () => {
    expect(afterOutage({ damagedCopies: 1 }).flag.readout()).toBe(afterOutage({}).flag.readout());
  });

  it('give zero and POWER_BAD when both are damaged, and the profile keeps its periods', () => {
    const bench = afterOutage({ damagedCopies: 2 });
    expect([bench.value('1.8.0'), bench.read('F.F')]).toEqual([0, 'F.F(04080008)']);
    expect(bench.snapshot.status).toContain('POWER_BAD');
    expect(bench.wait('15m').periods.map(({ importWh }) => importWh)).toEqual([599, 600, 600, 600, 599]);
  });

  it.each([
    ['EET100', 2.399],
    ['EET100 EET200', 0],
  ])('can be damaged from the console: %s', (writes, kWh) => {
    const bench = new Bench().wait('1h').event('outage', { for: '1m' });
    bench.type(`EEC1 EEW12.34 ${writes}`);
    expect(bench.wait('1m').value('1.8.0')).toBe(kWh);
  });

  it('are written by a sag, through which the meter goes on counting, and not by a dip', () => {
    const firstBytes = (bench: Bench) => bench.type('EEC1 EER100.6').slice(-17);
    const bench = new Bench().wait('1h').event('outage', { for: '20ms' }).wait('1s');
    expect([firstBytes(bench), bench.read('P.98', ';')]).toEqual(['FF FF FF FF FF FF', 'P.98(ERROR)']);
    // 2400 Wh is 0960 in hex. At a quarter of the voltage the load takes 150 W.
    expect(firstBytes(bench.event('sag', { for: '10h' }))).toBe('00 00 00 00 09 60');
    expect(bench.peek(']7A') & 0x06000000).toBe(0x06000000);
    expect(bench.peek(')6D') & 0x02000000).toBe(0x02000000);
    expect(bench.wait('10h').value('1.8.0')).toBeCloseTo(3.9, 2);
    expect(bench.lines('P.98')).toEqual([
      'P.98(0260310010001)(00400200)()(0)',
      'P.98(0260310110001)(00400400)()(0)',
    ]);
  });

  it('of a damaged calibration leave an FE on its defaults, and a DE waiting for CE data', () => {
    const fe = afterOutage({ damagedCalibration: true });
    expect(fe.snapshot.status).toContain('CAL_BAD');
    expect([fe.type('CLR'), fe.type('CLS'), fe.snapshot.faults]).toEqual([
      'Error: the EEPROM holds no valid calibration',
      '',
      [],
    ]);
    const de = afterOutage({ damagedCalibration: true }, 'DE').wait('1h');
    expect([de.snapshot.lcd.text, de.value('1.8.0')]).toEqual(['HELLO', 2.399]);
    de.type(':04 0008 00 00004000 FF');
    expect(de.wait('1h').value('1.8.0')).toBe(4.798);
  });
});

describe('on the battery', () => {
  const asleep = (settings = {}) => new Bench({ settings }).wait('1h').event('outage').wait('1m');

  it('the button wakes the meter, which shows its LCD and sleeps again', () => {
    const bench = asleep().event('button');
    expect(state(bench)).toEqual(['BROWNOUT', 'slow']);
    expect(bench.snapshot.status).toContain('PB_PRESS');
    expect([...state(bench.wait('30s')), bench.snapshot.lcd.text]).toEqual(['LCD', 'off', '3   2.399']);
    expect(state(bench.wait('5s'))).toEqual(['SLEEP', 'off']);
  });

  it.each([
    ['BWS8 BS', 'SLEEP', 7500],
    ['BWM2 BL', 'LCD', 120_000],
  ])('after %s the wake timer ends %s in %d ms', (line, mode, afterMs) => {
    const bench = asleep().event('button');
    bench.type(line);
    expect(bench.wait(`${afterMs - 1}ms`).snapshot.powerMode).toBe(mode);
    expect(bench.wait('1ms').snapshot.powerMode).toBe('BROWNOUT');
    expect(bench.snapshot.status).toContain('WAKE_ALARM');
    expect(bench.wait('1h').snapshot.powerMode).toBe('SLEEP');
  });

  it('BROWNOUT draws 48 uA, and ends when the battery is down to 3 V', () => {
    // Nine tenths of 0.48 mAh last 9 h.
    const bench = new Bench({ settings: { battery: { capacityMah: 0.48, awake: '1d' } } }).event('outage');
    expect(bench.wait('4.5h').type('BT')).toBe('Battery 3.30 V, good');
    expect(bench.wait('4.49h').snapshot.powerMode).toBe('BROWNOUT');
    expect(bench.wait('0.02h').event('button').snapshot.powerMode).toBe('SLEEP');
  });

  it.each([
    ['95h', '0260313'],
    ['101h', '0000101'],
  ])('SLEEP draws 2.9 uA: after %s on 0.29 mAh the date is %s', (length, date) => {
    const bench = new Bench({ settings: { battery: { capacityMah: 0.29 } } })
      .event('outage', { for: length })
      .wait(length);
    expect(bench.read('0.9.2')).toBe(`0.9.2(${date})`);
    expect(bench.snapshot.status).toContain('BATTERY_BAD');
  });
});

describe('a reset', () => {
  it.each(['Z', 'W'])('by %s keeps the energy and loses unsaved settings', (line) => {
    const bench = new Bench().wait('1h');
    const before = bench.counts(')2C');
    bench.type(']8=+100 )9=+3000 )9=+6000 M2 CE0');
    bench.type(line);
    expect([bench.type(']8?'), bench.peek(')2B'), bench.snapshot.lcd]).toMatchObject([
      '+16384',
      0,
      { item: 3, text: 'HELLO' },
    ]);
    expect(Math.abs(bench.counts(')2C') - before)).toBeLessThanOrEqual(1);
    expect(bench.snapshot.status.includes('WD_DETECTED')).toBe(line === 'W');
    expect(bench.wait('1h').value('1.8.0')).toBe(4.798);
  });

  it('by the watchdog is logged, and ends power save', () => {
    const bench = new Bench().wait('1m');
    expect(bench.meter.console('PS\rI\r', bench.nowMs)).toBe('\r\n');
    expect(state(bench.wait('1m'))).toEqual(['MISSION', 'off']);
    bench.event('watchdog-reset');
    expect([bench.lines('P.98'), bench.type('RI2$')]).toEqual([['P.98(0260310000200)(02000200)()(0)'], '45']);
  });
});
