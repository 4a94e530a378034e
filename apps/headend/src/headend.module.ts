/** The head-end's parts. A collector has none of the API's. */
import { type DynamicModule, Module } from '@nestjs/common';
import { AuditController } from './audit/audit.controller.js';
import { AuditService } from './audit/audit.service.js';
import { CollectionModule } from './collection/index.js';
import type { CollectionOptions } from './collection/options.js';
import { ExportController } from './exports/export.controller.js';
import { FleetIndex } from './fleet/fleet-index.js';
import { FleetMetrics } from './fleet/fleet-metrics.js';
import { FleetZone } from './fleet/fleet-zone.js';
import { FleetController } from './fleet/fleet.controller.js';
import { FleetService } from './fleet/fleet.service.js';
import { GroupsController } from './groups/groups.controller.js';
import { GroupsService } from './groups/groups.service.js';
import { HistoryController } from './history/history.controller.js';
import { JournalRepository } from './history/journal.repository.js';
import { PeriodRepository } from './history/period.repository.js';
import { ReadingRepository } from './history/reading.repository.js';
import { AttachedSimulator } from './lab/attached-simulator.js';
import { LabController } from './lab/lab.controller.js';
import { LiveGateway } from './live/live.gateway.js';
import { MeterTopics } from './live/meter-topics.js';
import { SharedTopics } from './live/shared-topics.js';
import { ReadsController } from './reads/reads.controller.js';
import { ReadsService } from './reads/reads.service.js';
import { MeterRepository } from './registry/meter.repository.js';
import { MetersController } from './registry/meters.controller.js';
import { RegistryService } from './registry/registry.service.js';
import { PasswordVault } from './secrets/password-vault.js';
import { Changes } from './shared/changes.js';
import { Db } from './shared/db.js';
import { Settings } from './shared/settings.js';
import { TotalsController } from './totals/totals.controller.js';
import { TotalsService } from './totals/totals.service.js';

const CONTROLLERS = [
  FleetController,
  MetersController,
  LabController,
  GroupsController,
  ReadsController,
  HistoryController,
  TotalsController,
  ExportController,
  AuditController,
];

const PROVIDERS = [
  AttachedSimulator,
  AuditService,
  Changes,
  FleetIndex,
  FleetMetrics,
  FleetService,
  FleetZone,
  GroupsService,
  JournalRepository,
  LiveGateway,
  MeterRepository,
  MeterTopics,
  PeriodRepository,
  ReadingRepository,
  ReadsService,
  RegistryService,
  SharedTopics,
  TotalsService,
];

@Module({})
export class HeadendModule {
  static forRoot(
    options: CollectionOptions & Pick<Settings, 'provisionalFleet'> & { servesApi: boolean },
  ): DynamicModule {
    const collection = { module: HeadendModule, imports: [CollectionModule.forRoot(options)] };
    if (!options.servesApi) return collection;
    return {
      ...collection,
      controllers: CONTROLLERS,
      providers: [
        ...PROVIDERS,
        { provide: Db, useFactory: () => new Db(options.database) },
        { provide: PasswordVault, useFactory: () => options.passwords },
        { provide: Settings, useFactory: () => options },
      ],
    };
  }
}
