/** Adds, changes and retires meters. Each call is all or nothing. */
import { isDeepStrictEqual } from 'node:util';
import { Injectable } from '@nestjs/common';
import { ConflictError, quoted } from '@app/core';
import type { ImportResult } from '../api-types/index.js';
import { PasswordVault } from '../secrets/password-vault.js';
import { Changes } from '../shared/changes.js';
import { Db } from '../shared/db.js';
import { Settings } from '../shared/settings.js';
import { type InventoryOptions, badRows, readInventory } from './inventory.js';
import { checkLoneMeters } from './lone-meters.js';
import { restoreLostZeros } from './lost-zeros.js';
import { type MeterChange, type MeterEntry, checkSerialDevice } from './meter-fields.js';
import { RegistryWriter, type StoredMeter } from './registry-writer.js';
import { startOver } from './start-over.js';
import { describeTwin, findOwnIds, findTwins } from './twins.js';

/** Any number will do that no other advisory lock on the database uses. */
const REGISTRY_LOCK = 65_210_001;
const ZERO_PASSWORD =
  'some passwords look as if a spreadsheet had dropped their zeros; if so, format the column as text';

@Injectable()
export class RegistryService {
  constructor(
    private readonly db: Db,
    private readonly vault: PasswordVault,
    private readonly changes: Changes,
    private readonly settings: Settings,
  ) {}

  async add(entry: MeterEntry): Promise<void> {
    checkSerialDevice(entry.endpoint, this.settings.serialDevices);
    await this.write(async (writer) => {
      await writer.save([{ ...entry, provisional: false }], { mayReplace: checkFirstUse });
      const twin = (await findTwins(writer.client, writer.placed)).get(entry.id);
      if (!twin) return;
      // What SIMULATOR_URL has registered unasked gives way to a script's own id for the same meter.
      if (twin.provisional) {
        await writer.save([{ id: twin.id, retired: true, provisional: false }]);
        await startOver(writer.client, twin.key);
      }
      await checkTwins(writer);
    });
  }

  /** The meter must exist. */
  async change(id: string, change: MeterChange): Promise<void> {
    checkSerialDevice(change.endpoint, this.settings.serialDevices);
    await this.write(async (writer) => {
      await writer.save([{ ...change, id }]);
      await checkTwins(writer);
    });
  }

  async startOver(key: number): Promise<void> {
    await this.write((writer) => startOver(writer.client, key));
    this.changes.announceRegistry([key]);
  }

  /** Adds an inventory's new meters and changes the known ones. It retires none. */
  async importFile(
    file: Uint8Array,
    { dryRun = false, ...options }: InventoryOptions & { dryRun?: boolean } = {},
  ): Promise<ImportResult> {
    const { entries, lines, warnings } = await readInventory(file, this.settings.serialDevices, options);
    const counts = await this.write(async (writer) => {
      warnings.push(...(await restoreLostZeros(entries, writer.client, this.vault)));
      await writer.save(entries);
      const twins = await findTwins(writer.client, writer.placed);
      if (twins.size === 0) return;
      throw badRows(
        entries.flatMap(({ id }, index) => {
          const twin = twins.get(id);
          return twin ? { line: lines[index] ?? 0, field: 'address', message: describeTwin(twin) } : [];
        }),
      );
    }, dryRun);
    // Only now is it known which passwords are stored as the file gives them.
    if (entries.some((entry) => entry.password === '0')) warnings.push(ZERO_PASSWORD);
    return { ...counts, warnings };
  }

  /**
   * Makes the simulated meters equal to the attached simulator's inventory, and leaves all others alone. Given the
   * inventory that was mirrored before, it writes only the fields that differ from that, so an operator's edits stay.
   */
  async mirrorSimulator(file: Uint8Array, before?: Uint8Array): Promise<ImportResult> {
    const { entries, warnings } = await readInventory(file, this.settings.serialDevices, {
      mayBeEmpty: true,
    });
    const earlier = await this.entriesById(before);
    const clashes: string[] = [];
    const counts = await this.write(async (writer) => {
      const ownIds = await findOwnIds(writer.client, entries);
      const [ownId] = ownIds.values();
      if (ownId !== undefined)
        warnings.push(
          `left out ${ownIds.size} simulated meters that are in service under other ids, such as ${quoted(ownId)}`,
        );
      const wanted = entries.filter(({ id }) => !ownIds.has(id));
      await writer.save(wanted, {
        simulatedEndpoints: new Set(entries.flatMap((entry) => entry.endpoint ?? [])),
        provisional: this.settings.provisionalFleet,
        changesIn: (entry) => changesSince(earlier.get(entry.id), entry),
        mayReplace: (stored, entry) => {
          const isTheSame = stored.simulated || stored.endpoint === entry.endpoint;
          if (!isTheSame) clashes.push(entry.id);
          return isTheSame;
        },
      });
      await writer.retireSimulatedBut(entries.map((entry) => entry.id));
      await checkTwins(writer);
    });
    if (clashes[0] !== undefined)
      warnings.push(
        `left out ${clashes.length} simulated meters whose ids other meters have, such as ${quoted(clashes[0])}`,
      );
    return { ...counts, warnings };
  }

  /** A file that is no longer valid, as when it names a serial device that is not listed now, counts as empty. */
  private async entriesById(file: Uint8Array | undefined): Promise<Map<string, MeterEntry>> {
    const inventory = file && (await readInventory(file, this.settings.serialDevices).catch(() => undefined));
    return new Map(inventory?.entries.map((entry) => [entry.id, entry]));
  }

  private async write(
    work: (writer: RegistryWriter) => Promise<void>,
    dryRun = false,
  ): Promise<RegistryWriter['counts']> {
    const { counts, keys } = await this.db.transaction(async (client) => {
      await client.query(`SELECT pg_advisory_xact_lock(${REGISTRY_LOCK}); SAVEPOINT untouched`);
      const writer = new RegistryWriter(client, this.vault);
      await work(writer);
      await checkLoneMeters(client, writer.keys);
      await (dryRun ? client.query('ROLLBACK TO untouched') : writer.finish());
      return writer;
    });
    if (!dryRun) this.changes.announceRegistry(keys);
    return counts;
  }
}

function changesSince(earlier: MeterEntry | undefined, entry: MeterEntry): MeterEntry {
  if (!earlier) return entry;
  const changed = Object.entries(entry).filter(
    ([field, value]) => !isDeepStrictEqual(value, Reflect.get(earlier, field)),
  );
  return { ...Object.fromEntries(changed), id: entry.id };
}

async function checkTwins({ client, placed }: RegistryWriter): Promise<void> {
  const [twin] = (await findTwins(client, placed)).values();
  if (twin) throw new ConflictError('address-in-use', describeTwin(twin));
}

/** A script that adds a simulator's meters need not know that SIMULATOR_URL has done so before it. */
function checkFirstUse(stored: StoredMeter, { address, endpoint }: MeterEntry): true {
  const { id, retiredMs } = stored;
  const isTheSame = stored.address === address && stored.endpoint === endpoint;
  if (stored.provisional && retiredMs === null && isTheSame) return true;
  const advice =
    retiredMs === null
      ? 'give this one another id'
      : 'it is retired, and PATCH {"retired":false} brings it back';
  throw new ConflictError('id-in-use', `there is already a meter ${quoted(id)}; ${advice}`);
}
