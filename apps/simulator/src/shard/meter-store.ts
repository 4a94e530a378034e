/** One worker's meters. A meter is made when it is first touched, from the plan and nothing else. */
import { Zone } from '@app/core';
import type { Load } from '@app/load';
import { Meter, type MeterChange, type MeterHost, type MeterType, createMeterType } from '@app/meter';
import type { Block, FleetPlan, Happening, SetLoad } from '@app/scenario';
import { loadOf } from '../loads/load-of.js';
import type { Profiles } from '../loads/profile-library.js';

export interface MeterListener {
  onChange(index: number, change: MeterChange): void;
  onServed(index: number, served: Served): void;
}

/** The periods in one answer. */
export interface Served {
  readonly serial: string;
  readonly firstEndMs: number;
  readonly lastEndMs: number;
  readonly periodMs: number;
}

/** What the meters of one block share. */
interface Kit {
  readonly type: MeterType;
  readonly load: Load;
  readonly host: MeterHost;
}

export class MeterStore {
  private readonly meters = new Map<number, Meter>();
  private readonly kits: (Kit | undefined)[] = [];

  constructor(
    private readonly plan: FleetPlan,
    private readonly profiles: Profiles,
    private readonly listener: MeterListener,
  ) {}

  get(index: number): Meter {
    let meter = this.meters.get(index);
    if (!meter) this.meters.set(index, (meter = this.make(index)));
    return meter;
  }

  /** For a look that changes nothing: a meter that nobody has touched is not kept. */
  peek(index: number): Meter {
    return this.meters.get(index) ?? this.make(index);
  }

  touched(): Iterable<number> {
    return this.meters.keys();
  }

  tell(happening: Happening): void {
    for (const [index, meter] of this.meters) {
      const change = happening.changeFor(index, this.plan.installedMs(index));
      if (change) meter.apply(change);
    }
  }

  private make(index: number): Meter {
    const { layout, happenings } = this.plan;
    const block = layout.blockOf(index);
    const { type, load, host } = (this.kits[block.number] ??= this.kitFor(block));
    const installedMs = this.plan.installedMs(index);
    const meter = new Meter(type, layout.addressOf(index), load, installedMs, host);
    for (const happening of happenings) {
      const change = happening.changeFor(index, installedMs);
      if (change) meter.apply(change);
    }
    return meter;
  }

  private kitFor(block: Block): Kit {
    const { basis, layout, loads } = this.plan;
    const laterLoads = new Map<string, Load>();
    const indexOf = (meter: Meter) => layout.indexOf(meter.address) as number;
    const type = createMeterType({ settings: block.meter, zone: Zone.of(block.zone), seed: basis.seed });
    return {
      type,
      load: loadOf(block.load, this.plan.additionOf(block.firstIndex).atMs, block, basis, this.profiles),
      host: {
        onChange: (meter, change) => this.listener.onChange(indexOf(meter), change),
        onServed: (meter, lastEndMs, serial, firstEndMs) =>
          this.listener.onServed(indexOf(meter), { serial, firstEndMs, lastEndMs, periodMs: type.periodMs }),
        loadOf: (id) => {
          const { load: spec, atMs } = loads.get(id) as SetLoad;
          const load = laterLoads.get(id) ?? loadOf(spec, atMs, block, basis, this.profiles);
          laterLoads.set(id, load);
          return load;
        },
      },
    };
  }
}
