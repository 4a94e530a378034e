/** One meter's parts with their errors, drawn from the group's spreads. It is never stored: the key gives it again. */
import { normal } from '@app/core';
import type { MeterSettings, Spread } from '../meter-settings.js';

export interface Hardware {
  /** The rms line values that give 250 mV peak at the pin. */
  readonly vmax: number;
  readonly imax: number;
  readonly gainVA: number;
  readonly gainVB: number;
  readonly gainIA: number;
  readonly gainIB: number;
  /** The current sensors' phase lead, in radians. */
  readonly leadA: number;
  readonly leadB: number;
  readonly referencePpmPerC: number;
  readonly crystalPpm: number;
  readonly crystalPpmPerC: number;
  readonly crystalPpmPerC2: number;
  readonly ambientCelsius: number;
}

/** Saved fleets replay from these draws, so each part keeps its position. */
export function drawHardware(settings: MeterSettings, key: number): Hardware {
  const { errors } = settings;
  const draw = (spread: Spread, position: number) =>
    typeof spread === 'number'
      ? spread
      : spread.mean + spread.deviation * Math.max(-3, Math.min(3, normal(key, position)));
  return {
    vmax: settings.vmax,
    imax: imaxOf(settings),
    gainVA: 1 + draw(errors.voltageGainPercent, 0) / 100,
    gainVB: 1 + draw(errors.voltageGainPercent, 1) / 100,
    gainIA: 1 + draw(errors.currentGainPercent, 2) / 100,
    gainIB: 1 + draw(errors.currentGainPercent, 3) / 100,
    leadA: (draw(errors.phaseDegrees, 4) * Math.PI) / 180,
    leadB: (draw(errors.phaseDegrees, 5) * Math.PI) / 180,
    referencePpmPerC: draw(errors.referencePpmPerC, 6),
    crystalPpm: draw(errors.crystalPpm, 7),
    crystalPpmPerC: draw(errors.crystalPpmPerC, 8),
    crystalPpmPerC2: draw(errors.crystalPpmPerC2, 9),
    ambientCelsius: draw(settings.ambientCelsius, 10),
  };
}

export function hasSpread(settings: MeterSettings): boolean {
  return [...Object.values(settings.errors), settings.ambientCelsius].some(
    (value) => typeof value !== 'number',
  );
}

/** The demo boards' values, unless the group says otherwise. */
export function imaxOf(settings: MeterSettings): number {
  return settings.imax ?? (settings.sensor === 'shunt' ? 442 : 208);
}
