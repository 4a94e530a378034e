import { describe, expect, it } from 'vitest';
import { InputError } from '@app/core';
import { ScenarioFile } from './scenario-file.js';
import { resolveScenario } from './scenario.js';
import { planOf } from './testing/plan-of.js';

const NOW_MS = Date.UTC(2026, 2, 10);

function read(content: string | Uint8Array) {
  const file = new ScenarioFile('s.yaml', Buffer.from(content));
  try {
    return resolveScenario(file.input, NOW_MS);
  } catch (error) {
    throw error instanceof InputError ? file.locate(error) : error;
  }
}

describe('a scenario', () => {
  it('needs only groups, and has the documented defaults', () => {
    const { settings, fleet, schedule } = read('groups: [{ count: 3 }]');
    expect(settings).toMatchObject({
      seed: 1,
      clock: { speed: 1, history: 0, zone: 'UTC' },
      gateways: { port: 6521, count: 4 },
      thresholds: { completeness: 1 },
    });
    expect(schedule).toEqual({ everyMs: 900_000 });
    expect(fleet.basis.startMs).toBe(NOW_MS);
    expect(fleet.changes[0]).toMatchObject({
      settings: {
        firstAddress: '10000001',
        line: { timing: 'instant' },
        meter: { model: 'FE', vmax: 600, hertz: 50, password: '00000000' },
      },
    });
  });

  it('keeps the zeros of digits that were not quoted', () => {
    const { fleet } = read(
      'groups: [{ count: 2, firstAddress: 00000042, meter: { password: 00001234 } }]\n' +
        'faults: [{ kind: silent, meters: [00000043] }]\nstages: [{ at: 0, meters: 2 }]',
    );
    expect(fleet.changes).toMatchObject([
      { settings: { firstAddress: '00000042', meter: { password: '00001234' } } },
      { aim: { meters: ['00000043'] } },
    ]);
  });

  it('takes the longest cycle and the finest clock correction that a head-end does', () => {
    const { schedule } = read('collect: { every: 366d, correctClockBeyond: 1s }\ngroups: [{}]');
    expect(schedule).toEqual({ everyMs: 366 * 86_400_000, correctClockBeyondMs: 1000 });
  });

  it("lets a group's collection differ from the fleet's in single keys", () => {
    const { groupSchedules } = read(
      'collect: { every: 1h, correctClockBeyond: 30s }\ngroups: [{ name: a }, { name: b, collect: { every: 5m } }]',
    );
    expect(groupSchedules).toEqual({ b: { everyMs: 300_000, correctClockBeyondMs: 30_000 } });
  });

  const text = 'seed: 7\ngroups:\n  - name: Straße\n    count: 2\n';
  it.each([
    ['a byte order mark and CR LF', Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`)],
    ['CR alone', Buffer.from(text.replaceAll('\n', '\r'))],
    ['sections that are commented out', `${text}    line:\nclock:\nfaults:\n  # - kind: echo\nevents:\n`],
    ['UTF-16', Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['Windows-1252', Buffer.from(text, 'latin1')],
    [
      'JSON with tabs, in another order',
      JSON.stringify({ groups: [{ count: 2, name: 'Straße' }], seed: 7 }, null, '\t'),
    ],
    [
      'other settings of the head-end',
      `${text}    collect: { every: 1m }\ncollect: { every: 1h }\nduration: 1d`,
    ],
  ])('is the same fleet with %s', (_, content) => {
    expect(read(content).identity).toBe(read(text).identity);
  });

  it('is another fleet with another seed', () => {
    expect(read(text.replace('7', '8')).identity).not.toBe(read(text).identity);
  });
});

describe('a bad scenario names the file, line and key', () => {
  it.each([
    ['', 's.yaml:1:1: groups: this key is required'],
    ['groups:\n  - name: a\n    count: many', 's.yaml:3:5: groups[0].count: expected number'],
    ['groups: [{ count: 1.5 }]', 's.yaml:1:12: groups[0].count: expected a whole number'],
    ['groups:\n  - cuont: 2', 's.yaml:2:5: groups[0].cuont: unknown key; the keys here are name, count,'],
    [
      'groups:\n  - load:\n      model: castle',
      's.yaml:3:7: groups[0].load.model: expected one of household',
    ],
    ['clock:\n  zone: Mars/Base\ngroups: [{}]', 's.yaml:2:3: clock.zone: expected a time zone'],
    ['clock:\n  history: 2 weeks\ngroups: [{}]', 's.yaml:2:3: clock.history: expected a duration'],
    [
      'groups: [{}]\nfaults:\n  - kind: gremlin',
      's.yaml:3:5: faults[0].kind: expected a kind out of: latency,',
    ],
    [
      'groups: [{}]\nfaults:\n  - kind: echo\n    probability: 5',
      's.yaml:4:5: faults[0].probability: expected',
    ],
    [
      'groups: [{ name: a }]\nevents:\n  - kind: outage\n    group: b',
      's.yaml:4:5: events[0].group: there is no group "b"',
    ],
    [
      'groups: [{}]\nevents:\n  - kind: sag\n    meters: ["7"]',
      's.yaml:4:14: events[0].meters[0]: no meter has the address 7',
    ],
    [
      'groups: [{}]\nevents:\n  - kind: sag\n    at: 2020-01-01T00:00:00Z',
      's.yaml:4:5: events[0].at: 2020-01-01T00:00:00Z is too early',
    ],
    [
      'groups: [{}]\nfaults:\n  - kind: echo\n    gateway: 4',
      "s.yaml:4:5: faults[0].gateway: expected a gateway's number, from 0 to 3",
    ],
    ['groups:\n  - name: a\n  - name: a', 's.yaml:3:5: groups[1].name: there is a group "a" already'],
    [
      'groups:\n  - { count: 9, firstAddress: "0005" }\n  - firstAddress: "13"',
      's.yaml:3:5: groups[1].firstAddress: the address 13 is taken',
    ],
    [
      'groups:\n  - { count: 11, firstAddress: A90 }',
      's.yaml:2:18: groups[0].firstAddress: it has too few digits',
    ],
    [
      'groups: [{}]\ngateways: { port: 65535, count: 2 }',
      's.yaml:2:26: gateways.count: the ports run past 65535',
    ],
    ['groups: [{}]\nstages: [{ at: 0, meters: 2 }]', 's.yaml:2:19: stages[0].meters: expected 0 to 1'],
    ['groups: [{}]\ncollect: { every: 367d }', 's.yaml:2:12: collect.every: expected 1s to 366d'],
    [
      'groups:\n  - collect: { correctClockBeyond: 999ms }',
      's.yaml:2:16: groups[0].collect.correctClockBeyond: expected 1s or more',
    ],
    ['groups: [{}]\nseed: 1\nseed: 2', 's.yaml:3:1: Map keys must be unique'],
    ['groups:\n\t- count: 1', 's.yaml:2:1: Tabs are not allowed'],
    ['groups: &a [*a]', 's.yaml: an alias refers to itself'],
  ])('%j', (content, message) => {
    expect(() => read(content)).toThrow(message);
  });

  it('refuses aliases that multiply without bound', () => {
    const levels = Array.from({ length: 12 }, (_, i) => `k${i + 1}: &a${i + 1} [${`*a${i},`.repeat(9)}]`);
    expect(() => read(`k0: &a0 [x]\n${levels.join('\n')}`)).toThrow(/s\.yaml: .*alias/);
  });
});

describe('addresses', () => {
  it('count up in their width, follow the group before, and are found without their zeros', () => {
    const { layout } = planOf({
      groups: [{ count: 3, firstAddress: '0099' }, { count: 2 }, { count: 2, firstAddress: 'AB09' }],
    });
    const addresses = Array.from({ length: layout.size }, (_, index) => layout.addressOf(index));
    expect(addresses).toEqual(['0099', '0100', '0101', '0102', '0103', 'AB09', 'AB10']);
    const asked = ['100', '000000103', '0AB10', 'AB010', 'ab10', '104', '', 'AB'];
    expect(asked.map((address) => layout.indexOf(address))).toEqual([1, 4, 6, ...Array<undefined>(5)]);
  });

  it('stay exact at 32 digits', () => {
    const { layout } = planOf({ groups: [{ count: 2, firstAddress: `${'9'.repeat(31)}8` }] });
    expect(layout.addressOf(1)).toBe('9'.repeat(32));
    expect(layout.indexOf(`${'9'.repeat(31)}7`)).toBeUndefined();
  });
});

describe('a stray key draws one complaint, at that key', () => {
  const text = `{
    clock: {}, gateways: {}, grid: {}, collect: {}, catchUp: {}, thresholds: { latency: {} },
    stages: [{ at: 0, meters: 1 }], faults: [{ kind: echo }], events: [{ kind: sag }],
    groups: [{
      line: {}, dialect: {}, collect: {}, meter: { errors: {}, firmware: {}, profile: {}, battery: {} },
      load: { mix: [{ share: 1, sum: [
        { model: ev, vary: {} }, { constant: { amps: 1 } }, { steps: [{ amps: 1 }] }, { file: a.csv } ] }] } }] }`;

  it.each([...text.matchAll(/\{/g)].map(({ index }) => index + 1))('after character %i', (at) => {
    expect(() => read(`${text.slice(0, at)} stray: 1,${text.slice(at)}`)).toThrow(
      /^s\.yaml:\d+:\d+: \S*stray: unknown key[^\n]*$/,
    );
  });
});
