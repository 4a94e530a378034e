/** The simulator at SIMULATOR_URL, whose fleet the registry follows. */
import { promisify } from 'node:util';
import { gunzip, gzip } from 'node:zlib';
import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { NotFoundError, SECOND_MS } from '@app/core';
import type { ImportResult } from '../api-types/index.js';
import { type Repeating, complainer, repeat } from '../collection/repeat.js';
import { RegistryService } from '../registry/registry.service.js';
import { PasswordVault } from '../secrets/password-vault.js';
import { Db } from '../shared/db.js';
import { Settings } from '../shared/settings.js';
import { SimulatorClient } from './simulator-client.js';

const POLL_MS = SECOND_MS;
/** The inventory that was last mirrored: compressed, and sealed because it holds passwords. */
const INVENTORY_SETTING = 'simulator-inventory';

@Injectable()
export class AttachedSimulator implements OnModuleDestroy {
  readonly client: SimulatorClient | undefined;
  private following: Repeating | undefined;
  private revision: string | undefined;

  constructor(
    private readonly db: Db,
    private readonly registry: RegistryService,
    private readonly settings: Settings,
    private readonly vault: PasswordVault,
  ) {
    const { simulatorUrl, simulatorToken } = settings;
    this.client = simulatorUrl === undefined ? undefined : new SimulatorClient(simulatorUrl, simulatorToken);
  }

  required(): SimulatorClient {
    if (this.client) return this.client;
    throw new NotFoundError(
      'no-simulator',
      'no simulator is attached; start the head-end with SIMULATOR_URL',
    );
  }

  /** Resolves after the first attempt. A simulator that is away does not keep the head-end from starting. */
  async follow(): Promise<void> {
    if (!this.client) return;
    const complain = complainer(this.settings.logger, "cannot follow the simulator's fleet; still trying");
    await this.poll().catch(complain);
    this.following = repeat((stopped) => this.poll(stopped).then(() => POLL_MS), complain);
  }

  async importNow(): Promise<ImportResult> {
    return this.registry.mirrorSimulator(await this.required().inventory());
  }

  async onModuleDestroy(): Promise<void> {
    await this.following?.stop();
  }

  private async poll(stopped?: AbortSignal): Promise<void> {
    const known = this.revision;
    // After a failure, what comes back may be another fleet with the same revision.
    this.revision = undefined;
    const revision = await this.required().revision(stopped);
    if (revision !== known) await this.mirrorIfChanged(await this.required().inventory(stopped));
    this.revision = revision;
  }

  /** A restart with the same fleet writes nothing. */
  private async mirrorIfChanged(inventory: Buffer): Promise<void> {
    const { setting } = this.db.prisma;
    const where = { key: INVENTORY_SETTING };
    const sealed = (await setting.findUnique({ where }))?.value;
    const packed = typeof sealed === 'string' ? this.vault.tryOpen(sealed) : null;
    const before = packed === null ? undefined : await promisify(gunzip)(Buffer.from(packed, 'base64'));
    if (before?.equals(inventory)) return;
    const { warnings, ...counts } = await this.registry.mirrorSimulator(inventory, before);
    const value = this.vault.seal((await promisify(gzip)(inventory)).toString('base64'));
    await setting.upsert({ where, create: { ...where, value }, update: { value } });
    this.settings.logger.info(counts, "registered the simulator's fleet");
    for (const warning of warnings) this.settings.logger.warn(warning);
  }
}
