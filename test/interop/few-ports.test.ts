/** Commands that run out of local ports, each in a network namespace of its own, so the machine keeps its settings. */
import { spawnSync } from 'node:child_process';
import { afterAll, beforeEach, expect, test } from 'vitest';
import { runCli } from '../support/cli.js';
import { Lab } from '../support/servers.js';

const lab = new Lab();
afterAll(() => lab.close());

/** The user in there is not root, as the embedded PostgreSQL would then need a second account. */
function withFreePorts(count: number): string[] {
  const setUp = [
    'PATH="$PATH:/usr/sbin:/sbin" ip link set lo up',
    // A range cannot be empty, so it has one more port, which is reserved.
    `echo 40000 ${40_000 + count} > /proc/sys/net/ipv4/ip_local_port_range`,
    'echo 40000 > /proc/sys/net/ipv4/ip_local_reserved_ports',
    'exec "$@"',
  ];
  const unshare = ['unshare', '--net', '--map-user=1000', '--map-group=1000', '--keep-caps'];
  return [...unshare, 'sh', '-c', setUp.join(' && '), 'sh'];
}

beforeEach(({ skip }) => {
  const { status, error, stderr } = spawnSync('env', [...withFreePorts(0), 'true'], { encoding: 'utf8' });
  skip(status !== 0, `no private network namespace can be set up here: ${error?.message ?? stderr.trim()}`);
});

test('a head-end gives advice, reads every meter on fewer connections, and blames none of them', async () => {
  const scenario = await lab.scenarioFile({
    clock: { speed: 3600 },
    gateways: { count: 1 },
    groups: [{ count: 100 }],
    faults: [{ kind: 'latency', delay: '100ms', jitter: '1ms' }],
    collect: { every: '1h' },
    duration: '1h',
    thresholds: { completeness: 1, successRate: 1 },
  });
  const { code, stdout, stderr } = await runCli(['run', scenario, '--report', await lab.folder()], {
    through: withFreePorts(32),
  });
  expect(stderr).toContain('no local port is free. Widen net.ipv4.ip_local_port_range');
  expect(stdout).toContain('PASSED');
  expect(code).toBe(0);
});

test.each([
  ['a gateway', ['--port', '3001', '--gateway-port', '0'], '--gateway-port'],
  ['its API', ['--port', '0', '--gateway-port', '6521'], '--port'],
])('a simulator that finds no port for %s says what to do, in one line', async (_, ports, option) => {
  const scenario = await lab.scenarioFile({ groups: [{}] });
  const { code, stderr } = await runCli(['simulate', scenario, ...ports], { through: withFreePorts(0) });
  expect(stderr).toMatch(new RegExp(`^flagfleet: no port is free.*ip_local_port_range.* ${option}\n$`));
  expect(code).toBe(2);
});

test('flagfleet read says what to do', async () => {
  const { code, stderr } = await runCli(['read', 'tcp://127.0.0.1:6521'], { through: withFreePorts(0) });
  expect(stderr).toContain('no local port is free. Widen net.ipv4.ip_local_port_range');
  expect(code).toBe(1);
});
