/** The control API, on a fleet that is running already. */
import { type DynamicModule, Module } from '@nestjs/common';
import { ClockController } from './clock/clock.controller.js';
import { Fleet } from './fleet/fleet.js';
import { LoadsController } from './loads/loads.controller.js';
import { BenchController } from './meters/bench.controller.js';
import { Inventory } from './meters/inventory.js';
import { MetersController } from './meters/meters.controller.js';
import { StatusController } from './status/status.controller.js';
import { EventsController } from './trouble/events.controller.js';
import { FaultsController } from './trouble/faults.controller.js';
import { TruthController } from './truth/truth.controller.js';
import { TruthService } from './truth/truth.service.js';

@Module({
  controllers: [
    StatusController,
    MetersController,
    BenchController,
    ClockController,
    FaultsController,
    EventsController,
    LoadsController,
    TruthController,
  ],
  providers: [TruthService],
})
export class SimulatorModule {
  static of(fleet: Fleet, inventory: Inventory): DynamicModule {
    return {
      module: SimulatorModule,
      providers: [
        { provide: Fleet, useValue: fleet },
        { provide: Inventory, useValue: inventory },
      ],
    };
  }
}
