import { describe, expect, test } from 'vitest';
import { LINE_FAULT_SHAPES } from '@app/flag';
import { profileOptionsSchema } from '@app/load';
import { METER_EVENT_SHAPES } from '@app/meter';
import { describeAim, describeParameters, entryFrom, phaseOf } from './entries';
import { EVENT_KINDS, FAULT_KINDS, type Kind } from './kinds';
import { COMMON, RARE } from './option-choices';
import { digitsOf } from './segments';
import { appended, keystrokes } from './transcript';
import { truthPowers } from './truth';

describe('entries', () => {
  const sag = { name: 'Sag', effect: '', parameters: [{ key: 'volts', label: 'Voltage', numeric: true }] };

  test('a form gives an entry as a scenario has it', () => {
    const values = {
      kind: 'sag',
      volts: '60,5',
      meters: '007, 8;9 10',
      gateway: '0',
      share: '7 %',
      for: '20m',
    };
    expect(entryFrom(values, sag)).toEqual({
      kind: 'sag',
      volts: 60.5,
      meters: ['007', '8', '9', '10'],
      gateway: 0,
      share: 0.07,
      for: '20m',
    });
  });

  test.each([
    [{ volts: '1,500' }, 'Voltage: write a plain number'],
    [{ volts: 'high' }, 'Voltage: write a plain number'],
    [{ share: '120' }, 'Share: write a percentage from 0 to 100'],
  ])('%o is refused', (values, message) => {
    expect(() => entryFrom(values, sag)).toThrow(message);
  });

  test('an entry is told in words', () => {
    expect(describeAim({})).toBe('the fleet');
    expect(describeAim({ group: 'homes', gateway: 0, share: 0.07 })).toBe(
      '7\u00a0% of group homes, gateway 0',
    );
    expect(describeAim({ meters: ['1', '2', '3', '4', '5'] })).toBe('1, 2, 3 and 2 more');
    expect(describeParameters({ id: 'fault-1', share: 1, probability: 0.05, delay: '1s' })).toBe(
      'chance 5\u00a0%, delay 1s',
    );
  });

  test('an entry is planned, active and over, and one without a length is never active', () => {
    const entry = {
      id: 'e',
      kind: 'sag',
      fired: 0,
      at: '1970-01-01T00:00:01Z',
      until: '1970-01-01T00:00:02Z',
    };
    expect([999, 1000, 2000].map((nowMs) => phaseOf(entry, sag, nowMs))).toEqual([
      'planned',
      'active',
      'over',
    ]);
    expect(phaseOf({ ...entry, until: null }, EVENT_KINDS['meter-swap'], 1000)).toBe('over');
  });
});

test.each<[string, Record<string, Kind>, Record<string, object>]>([
  ['fault', FAULT_KINDS, LINE_FAULT_SHAPES],
  ['event', EVENT_KINDS, METER_EVENT_SHAPES],
])(
  'the form offers each kind of %s that the simulator has, with parameters that it takes',
  (_, kinds, shapes) => {
    expect(Object.keys(kinds).sort()).toEqual(Object.keys(shapes).sort());
    for (const [kind, { parameters = [] }] of Object.entries(kinds))
      for (const { key } of parameters) expect(shapes[kind]).toHaveProperty(key);
  },
);

test('the form offers each option of a load file, with choices that the importer takes', () => {
  const offered = { ...COMMON, ...RARE };
  expect(Object.keys(offered).sort()).toEqual(Object.keys(profileOptionsSchema.shape).sort());
  for (const [key, schema] of Object.entries(profileOptionsSchema.shape)) {
    const choices = offered[key];
    if (typeof choices === 'object') expect(choices.map((choice) => schema.parse(choice))).toEqual(choices);
  }
});

test('the truth’s energies become mean powers, whatever the length of a period', () => {
  const csv = [
    'meter,obis,start,end,value,unit,quality',
    '1,1.29.0,1970-01-01T00:00:00Z,1970-01-01T00:15:00Z,0.600,kWh,actual',
    '1,2.29.0,1970-01-01T00:00:00Z,1970-01-01T00:15:00Z,0.250,kWh,actual',
    '1,1.29.0,1970-01-01T01:00:00Z,1970-01-01T02:00:00Z,0.600,kWh,suspect',
    '',
  ];
  expect(truthPowers(csv.join('\n'))).toEqual([
    { fromMs: 0, toMs: 900_000, importKW: 2.4, exportKW: 1 },
    { fromMs: 3_600_000, toMs: 7_200_000, importKW: 0.6, exportKW: 0 },
  ]);
});

test('the LCD has eight digits, of which a point takes none', () => {
  const shown = (text: string) => digitsOf(text).map(({ lit, point }) => lit + (point ? '.' : ''));
  expect(shown('1   -7.10')).toEqual(['bc', '', '', '', 'g', 'abc.', 'bc', 'abcdef']);
  expect(shown('HELLO')).toEqual(['', '', '', 'bcefg', 'adefg', 'def', 'def', 'abcdef']);
  expect(shown('')).toEqual(Array(8).fill(''));
});

test('the console sends each line with a CR, and shows a bounded text without control characters', () => {
  expect(keystrokes('CE0\r\n]8=+1\nCE1\n')).toBe('CE0\r]8=+1\rCE1\r');
  expect(appended('>', 'I\r\n\x11\x07v1\r>')).toBe('>I\nv1\n>');
  expect(appended('a'.repeat(60_000), 'b')).toBe(`${'a'.repeat(49_999)}b`);
});
