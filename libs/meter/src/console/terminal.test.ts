import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Bench } from '../testing/bench.js';

const send = (bench: Bench, input: string) => bench.meter.console(input, bench.nowMs);

describe('the command line', () => {
  it.each([
    [']8?', '+16384'],
    [']08$$', '00004000 00004000'],
    [']c=-5=FFFFFFFA ]C??', '-5 -6'],
    [']11=+389 ]11$', '00000185'],
    [']8=+40000', 'Error: CAL_IA takes 0 to 32767'],
    [']8=3000?', '+16384'],
    [']11 = +389 ]11?', '+389'],
    [']20=DEADBEEF ]20$', 'DEADBEEF'],
    [']76=0 ]76?', '+7976724'],
    [')9??', '+6000 +2080'],
    [')C?)C$', '-392\r\nFE78'],
    [')C=FFFF )C? )C=FFFFFFFE )C?', '-1\r\n-2'],
    [')2C=1=0 )2C$$ )65$$', '00000001 00000000\r\n00000001 00000000'],
    [')19???????', '+0 +0 +0 +3 +10 +3 +26'],
    // 2^16 x sqrt(66,366,343) and 2^16 x sqrt(958,741), at the table's printed index and at the right one.
    [')23? )24??', '+533892566\r\n+533892566 +64169784'],
    ['RI0$$', '10 3C'],
    ['R90=A5 R90?', '+165'],
    ['CT7 CRE1 CRS1.2.3.4 RIAA$ RI2$ RI60$$$$', '07\r\n49\r\n01 02 03 04'],
    ['RTD05.03.17.5 RTT23.59.58 RTR', '2005-03-17 23:59:58 weekday 5'],
    ['EEC1 EEW1.2.FF EET4FF', 'Written to EEPROM address 000004FF 01 02 FF'],
    [
      'eec1 eesHi you\rEET400 EER401.3',
      '>Written to EEPROM address 00000400 48 69 20 79 6F 75\r\nRead from EEPROM address 00000401 69 20 79',
    ],
    ['EEC1 EEE EER0.2', 'Read from EEPROM address 00000000 FF FF'],
    ['i', 'TSC 71M6521FE demo firmware 4.7, CE model, by Flagfleet'],
    [`]8? / ${'a long comment, '.repeat(10)}`, '+16384'],
    [']9\b8=5x\x7f ]8?', '+5'],
  ])('answers %j with %j', (line, reply) => {
    expect(new Bench().type(line)).toBe(reply);
  });

  it('lists its commands', () => {
    expect(new Bench().type('?')).toContain('CE0 CE1');
  });

  it('repeats the last line at a comma', () => {
    expect(send(new Bench(), ']8?\r\n,,\r\n/ nothing\n,')).toBe(`${'+16384\r\n>'.repeat(3)}>+16384\r\n>`);
  });

  it.each([
    'WIZ',
    'hello',
    ']8=',
    ']8=12G4',
    ']8=+40000',
    ']8=+100=+100=-1',
    ']8=+100 XYZ',
    ']8=100000000',
    ']80?',
    ']7F=1=2',
    ')9=0',
    ')9=-1',
    ')B=+40000',
    ')1=100',
    ')2C=FFFFFFFF=0',
    ')FFF?',
    'RI0=70',
    'RI1=0',
    'RI100?',
    'R7F?',
    'CE2',
    'RTD26.02.30.1',
    'RTT24.0.0',
    'RTA1.9999999',
    'M8',
    'M3.3',
    'EEE',
    'EEC1 EET0',
    'EEC1 EER1FFF.2',
    'BS',
    `]8=1 ${']8? '.repeat(20)}`,
  ])('refuses %j and changes nothing', (line) => {
    const bench = new Bench();
    expect(bench.type(line)).toMatch(/^Error: [^\n]+$/);
    expect([bench.journal, bench.snapshot]).toEqual([[], new Bench().snapshot]);
  });

  it('quotes a bad line without its control characters', () => {
    expect(new Bench().type('\x1b[2J')).toBe('Error: not a command: "\\x1b[2J"');
  });
});

describe('the hex loader', () => {
  const de = () => new Bench({ settings: { model: 'DE' } });

  it('takes the vendor’s examples', () => {
    const bench = de();
    expect(send(bench, ':08 0000 06 00 00 0C 03 18 05 06 00 FF')).toBe('!\r\n');
    expect(bench.snapshot.meterTime).toBe('2006-05-24T12:00:00Z');
    bench.write('1020', '00000001');
    expect(send(bench, ':10 0008 00 00004000 00004000 00004000 00004000 E8')).toBe('!\r\n');
    expect(send(bench, ':04 1020 03 FF')).toBe(':04102002000040008A\r\n!\r\n');
    expect(send(bench, ':10 1020 03 FF')).toBe(`:10102002${'00004000'.repeat(4)}BE\r\n!\r\n`);
  });

  it('reads and writes XRAM, the clock and the SFRs', () => {
    const replies = send(de(), ':02001504 0BB8 FF\n:02001505FF\n:08000007FF\n:0100900842FF\n:01009009FF\n');
    expect(replies.split('\r\n').filter((line) => line !== '!')).toEqual([
      ':020015040BB822',
      ':08000006000000030A031A00C8',
      ':010090084225',
      '',
    ]);
  });

  it('keeps what it was sent through a reset only after the end record', () => {
    const afterReset = (end: string) => {
      const bench = de();
      send(bench, `:04 1020 00 00003000 FF${end}`);
      return bench.event('watchdog-reset').read('1020');
    };
    expect([afterReset(''), afterReset(':00000001FF')]).toEqual(['1020(00004000)', '1020(00003000)']);
  });

  it('answers an empty line with a star, and drops a part-record after 30 s', () => {
    const bench = de();
    expect(send(bench, '\r\n:0410')).toBe('*\r\n');
    expect(send(bench.wait('30s'), ':04102003FF')).toMatch(/^\r\n:04102002/);
  });

  it.each([
    ':04 1020 00 00003000 00',
    ':08 1020 00 00003000 00008000 FF',
    ':04 1020 00 000030',
    ':04 1020 00 0000G000 FF',
    ':04 0800 04 00003000 FF',
    ':04 2000 00 00003000 FF',
    ':00 0000 0A FF',
    ':08 0000 06 00 00 0C 03 1F 02 06 00 FF',
    ']8=3000',
  ])('refuses %j and changes nothing', (record) => {
    const bench = de();
    expect(send(bench, `${record}\r\n`)).toMatch(/^\? [^\n]+\r\n$/);
    expect(bench.journal).toEqual([]);
  });

  it('is the FE’s console from CLC until a reset', () => {
    const bench = new Bench();
    expect(send(bench, 'CLC\r\n:04 0008 00 00003000 FF\r\n')).toBe('\r\n!\r\n');
    expect(bench.event('watchdog-reset').type('I')).toContain('71M6521FE');
  });
});

describe('console input', () => {
  const MACRO = [
    '\ufeff/ calibration',
    ']8=+16000\t/ gain',
    '',
    ']8?',
    ',',
    'CLC',
    ':04 0009 00 00003000 FF',
    '',
    ':08 1020 03 FF',
    '',
  ];

  it('gives the same replies and changes with any line ends, cut anywhere', () => {
    const whole = new Bench();
    const expected = send(whole, MACRO.join('\r'));
    expect(expected).toContain(':0810200200003E8000003000');
    fc.assert(
      fc.property(fc.constantFrom('\r', '\n', '\r\n'), fc.array(fc.nat(12)), (lineEnd, sizes) => {
        const bench = new Bench();
        let rest = MACRO.join(lineEnd);
        let output = '';
        for (const size of [...sizes, rest.length]) {
          output += send(bench, rest.slice(0, size));
          rest = rest.slice(size);
        }
        expect([output, bench.journal]).toEqual([expected, whole.journal]);
      }),
      { seed: 6521 },
    );
  });

  it('never breaks the meter, whatever is written where', () => {
    const value = fc.oneof(
      fc.constantFrom(0, 1, 0x7fff, 0xffff, 0x7fffffff, 0xffffffff),
      fc.nat(255),
      fc.nat(),
    );
    const write = fc
      .tuple(fc.constantFrom(']', ')', 'RI'), fc.oneof(fc.nat(0x1f), fc.nat(0xaa)), value)
      .map(([space, index, written]) => `${space}${index.toString(16)}=${written.toString(16)}`);
    const line = fc.oneof(
      { weight: 8, arbitrary: write },
      fc.string({ unit: 'binary-ascii' }),
      fc.constantFrom('CLS', 'CLB', 'Z', 'CE1'),
    );
    fc.assert(
      fc.property(fc.array(line, { minLength: 30, maxLength: 60 }), (lines) => {
        const bench = new Bench();
        for (const text of lines) bench.wait('1m').type(text);
        const shown = JSON.stringify(bench.snapshot) + bench.flag.readout() + bench.read('P.01', ';');
        expect(shown).not.toMatch(/NaN|Infinity|null|undefined|e\+\d|\.-/);
        expect(bench.event('outage', { for: '1m' }).wait('2m').snapshot).toEqual(bench.restarted().snapshot);
      }),
      { seed: 6521, numRuns: 60 },
    );
  });
});
