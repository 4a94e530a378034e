import { type Fleet, type StoredInterval, connect, startFleet } from 'flagfleet';
import { expect, onTestFinished, test } from 'vitest';

/** Your head-end goes here. This one tries each meter a few times, and skips it if all fail. */
async function collect(fleet: Fleet, tries: number): Promise<StoredInterval[]> {
  const stored: StoredInterval[] = [];
  for (const meter of await fleet.meters()) {
    const client = connect(meter.endpoint);
    let rows: StoredInterval[] | undefined;
    for (let left = tries; left > 0 && !rows; left--)
      rows = await client.profile(meter).catch(() => undefined);
    await client.close();
    stored.push(...(rows ?? []));
  }
  return stored;
}

test('a dropped line loses no period, but only if the head-end tries again', async () => {
  const fleet = await startFleet({
    clock: { start: '2026-03-10T00:00:00Z', speed: 0 },
    groups: [{ count: 5 }],
  });
  onTestFinished(() => fleet.stop());
  await fleet.advance('1h');

  // Five meters, four quarter hours, two channels.
  expect(await fleet.truth()).toHaveLength(40);

  await fleet.injectFault({ kind: 'disconnect', meters: ['10000003'], first: 1 });
  expect(await fleet.audit(await collect(fleet, 1))).toMatchObject({ passed: false, missing: 8 });

  await fleet.injectFault({ kind: 'disconnect', first: 1 });
  expect(await fleet.audit(await collect(fleet, 2))).toMatchObject({ passed: true, stored: 40 });
}, 60_000);
