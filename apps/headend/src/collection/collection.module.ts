/** Collection as a Nest module. It is global, since most other features ask it for the clock or the live bus. */
import { type DynamicModule, Module } from '@nestjs/common';
import { Clock } from '../clock/clock.js';
import { LiveBus } from './live-bus.js';
import { OnDemand } from './on-demand.js';
import { type CollectionOptions, CONTEXT, type Context } from './options.js';
import { Runtime } from './runtime.js';
import { Schedules } from './schedules.js';
import { readSettings } from './settings.js';
import { CollectionStats } from './stats.js';

@Module({})
export class CollectionModule {
  static forRoot(options: CollectionOptions): DynamicModule {
    const context: Context = { ...options, settings: readSettings(options.env ?? process.env) };
    const services = [Clock, LiveBus, Schedules, OnDemand, CollectionStats];
    return {
      module: CollectionModule,
      global: true,
      providers: [{ provide: CONTEXT, useValue: context }, Runtime, ...services],
      exports: services,
    };
  }
}
