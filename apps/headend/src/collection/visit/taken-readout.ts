/** What is kept of a readout until its commit. That outlasts the young heap, so it is few objects. */
import type { Zone } from '@app/core';
import { packValues } from '@app/db';
import { type DataValue, findValue, inKiloUnits, meterTimeOf, type Readout } from '@app/flag';
import type { Moment } from '../../clock/clock.js';
import { driftOf } from '../../clock/drift.js';

export interface TakenReadout {
  readonly identification: string;
  /** Every data set, as it is stored. */
  readonly packedValues: string;
  readonly receivedMs: number;
  readonly meterTimeMs: number | undefined;
  readonly driftMs: number | undefined;
  readonly serial: string | undefined;
  /** The error register, F.F. */
  readonly errors: string | undefined;
  readonly importKWh: string | null;
  readonly exportKWh: string | null;
  readonly powerW: number | null;
}

/** The meter was asked at `began`, and had answered by `after`. */
export function takeReadout(
  { identification, values }: Readout,
  zone: Zone,
  began: Moment,
  after: Moment,
): TakenReadout {
  const meterTimeMs = meterTimeOf(values, zone, after.earliestMs);
  return {
    identification,
    packedValues: packValues(values),
    receivedMs: Date.now(),
    meterTimeMs,
    driftMs: meterTimeMs === undefined ? undefined : driftOf(meterTimeMs, began, after),
    serial: findValue(values, 'C.1.0')?.value,
    errors: findValue(values, 'F.F')?.value,
    importKWh: kiloValue(values, '1.8.0', 'kWh'),
    exportKWh: kiloValue(values, '2.8.0', 'kWh'),
    powerW: powerOf(values),
  };
}

const DECIMAL = /^-?\d{1,20}(\.\d{1,20})?$/;

function kiloValue(values: readonly DataValue[], obis: string, unit: string): string | null {
  const found = findValue(values, obis);
  const kilo = found && inKiloUnits(found);
  return kilo?.unit === unit && DECIMAL.test(kilo.value) ? kilo.value : null;
}

function powerOf(values: readonly DataValue[]): number | null {
  const importKW = kiloValue(values, '1.7.0', 'kW') ?? kiloValue(values, '16.7.0', 'kW');
  return importKW === null
    ? null
    : Math.round((Number(importKW) - Number(kiloValue(values, '2.7.0', 'kW'))) * 1e6) / 1000;
}
