/** The fleet's counts as Prometheus gauges, worked out when they are scraped. */
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Gauge } from 'prom-client';
import { Settings } from '../shared/settings.js';
import { FleetService } from './fleet.service.js';

type Counts = Awaited<ReturnType<FleetService['counts']>>;

@Injectable()
export class FleetMetrics implements OnModuleInit {
  constructor(
    private readonly fleet: FleetService,
    private readonly settings: Settings,
  ) {}

  onModuleInit(): void {
    this.gauge('flagfleet_fleet_meters', 'Registered meters', 'state', (counts) => counts.states);
    this.gauge('flagfleet_fleet_open_alarms', 'Open alarms', 'kind', (counts) => counts.alarms);
    this.gauge('flagfleet_fleet_periods', 'Periods of the meters in service', 'source', (counts) => ({
      meter: counts.periodsStored,
      estimate: counts.periodsEstimated,
    }));
  }

  private gauge(
    name: string,
    help: string,
    label: string,
    valuesOf: (counts: Counts) => Record<string, number>,
  ): void {
    const gauge: Gauge = new Gauge({
      name,
      help,
      labelNames: [label],
      registers: [this.settings.metrics],
      collect: async () => {
        // While the database is away, the process's own metrics are needed most.
        const values = await this.fleet.counts().then(valuesOf, () => ({}));
        gauge.reset();
        for (const [key, value] of Object.entries<number>(values)) gauge.set({ [label]: key }, value);
      },
    });
  }
}
