/** What the meters of a group share, so that a meter nobody has changed holds only its counts. */
import { DAY_MS, HOUR_MS, MINUTE_MS, parseDuration, type Zone } from '@app/core';
import { factoryCalibration, flashDefaults } from './chip/defaults.js';
import { drawHardware, type Hardware, hasSpread } from './chip/hardware.js';
import type { Parameters } from './chip/parameters.js';
import { Setup } from './chip/setup.js';
import { type Chip, newChip } from './firmware/state.js';
import type { MeterSettings } from './meter-settings.js';

/** 400 days of quarter hours. */
const DEFAULT_DEPTH_PERIODS = 38_400;

export function createMeterType(options: { settings: MeterSettings; zone: Zone; seed: number }): MeterType {
  return new MeterType(options.settings, options.zone, options.seed);
}

export class MeterType {
  readonly defaults: Parameters;
  readonly periodMs: number;
  readonly depthMs: number;
  readonly awakeMs: number;
  /** Whether the meters' parts differ from each other. */
  readonly varied: boolean;
  private readonly dayTariff: { fromMs: number; toMs: number };
  private lastSetup?: { key: number; written: Partial<Parameters>; celsius?: number; setup: Setup };
  private lastChip?: Chip;
  private billingMonth = { fromMs: 0, untilMs: 0 };

  constructor(
    readonly settings: MeterSettings,
    readonly zone: Zone,
    readonly seed: number,
  ) {
    const { profile, battery, tariff } = settings;
    this.defaults = flashDefaults(settings);
    this.periodMs = parseDuration(profile.period) ?? NaN;
    this.depthMs =
      parseDuration(profile.depth ?? '') ?? Math.max(60 * DAY_MS, DEFAULT_DEPTH_PERIODS * this.periodMs);
    this.awakeMs = parseDuration(battery.awake) ?? NaN;
    this.varied = hasSpread(settings);
    this.dayTariff = { fromMs: timeOfDayMs(tariff.from), toMs: timeOfDayMs(tariff.to) };
  }

  /** The state of a meter as it is installed. */
  chipAt(installedMs: number): Chip {
    if (this.lastChip?.clockSetMs !== installedMs)
      this.lastChip = newChip(installedMs, this.settings.registers);
    return this.lastChip;
  }

  /** The parameters that a meter leaves the factory with. */
  shipped(hardware: Hardware): Parameters {
    const { calibrated, hertz, firmware } = this.settings;
    return calibrated
      ? { ...this.defaults, ...factoryCalibration(hardware, hertz), ...firmware }
      : this.defaults;
  }

  /** @param celsius the temperature, where it is not the meter's usual one */
  setupOf(key: number, written: Partial<Parameters>, celsius: number | undefined): Setup {
    const last = this.lastSetup;
    if (last?.key === key && last.written === written && last.celsius === celsius) return last.setup;
    const hardware = last?.key === key ? last.setup.hardware : drawHardware(this.settings, key);
    const setup = new Setup(
      hardware,
      { ...this.shipped(hardware), ...written },
      celsius ?? hardware.ambientCelsius,
    );
    this.lastSetup = { key, written, celsius, setup };
    return setup;
  }

  /** The end of the period that a clock reading falls in; a reading on the grid begins a period. */
  periodEndAfter(clockMs: number): number {
    return (Math.floor(clockMs / this.periodMs) + 1) * this.periodMs;
  }

  tariffAt(clockMs: number): 1 | 2 {
    const localMs = this.zone.toLocal(clockMs);
    const day = Math.floor(localMs / DAY_MS);
    // Day 2 after 1 January 1970 was a Saturday.
    if (!this.settings.tariff.weekends && (day + 5) % 7 < 2) return 2;
    const timeMs = localMs - day * DAY_MS;
    const { fromMs, toMs } = this.dayTariff;
    return (fromMs <= toMs ? timeMs >= fromMs && timeMs < toMs : timeMs >= fromMs || timeMs < toMs) ? 1 : 2;
  }

  /** The next local midnight that begins the billing day. */
  billingAfter(clockMs: number): number {
    const { day } = this.settings.billing;
    if (day === 'never') return Infinity;
    if (clockMs < this.billingMonth.fromMs || clockMs >= this.billingMonth.untilMs) {
      const local = new Date(this.zone.toLocal(clockMs));
      const month = local.getUTCMonth() - (local.getUTCDate() < day ? 1 : 0);
      const startOf = (index: number) => this.zone.toUtc(Date.UTC(local.getUTCFullYear(), index, day));
      this.billingMonth = { fromMs: startOf(month), untilMs: startOf(month + 1) };
    }
    return this.billingMonth.untilMs;
  }
}

function timeOfDayMs(text: string): number {
  return Number(text.slice(0, 2)) * HOUR_MS + Number(text.slice(3)) * MINUTE_MS;
}
