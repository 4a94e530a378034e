/** The bits of the error register F.F, and of the status words in P.01 and P.98. */

/** F.F has these in its low half while they last, and in its high half until they are cleared. */
export const FAULT = {
  batteryLow: 1 << 0,
  clockUnset: 1 << 1,
  calibrationBad: 1 << 2,
  savedEnergyLost: 1 << 3,
  magneticTamper: 1 << 4,
  neutralTamper: 1 << 5,
  sag: 1 << 6,
  overVoltage: 1 << 7,
  temperature: 1 << 8,
  watchdogReset: 1 << 9,
  powerFailure: 1 << 10,
  clockSet: 1 << 11,
} as const;

/** The VDEW status word. Its high half is the maker's: ours holds the bit of FAULT. */
export const VDEW = {
  clockUnset: 0x0002,
  disturbed: 0x0004,
  seasonChange: 0x0008,
  billingReset: 0x0010,
  clockSet: 0x0020,
  powerBack: 0x0040,
  powerFailed: 0x0080,
  parameterChanged: 0x0100,
  faultBegan: 0x0200,
  faultEnded: 0x0400,
  beforeClockSet: 0x8000,
} as const;

/** Faults that have a VDEW bit of their own. */
export const STANDARD_FAULTS = FAULT.clockUnset | FAULT.powerFailure | FAULT.clockSet;

/** The status that these faults give to a period in which they are present. */
export function periodStatusOf(faults: number): number {
  const own = faults & ~STANDARD_FAULTS;
  let status = own << 16;
  if (own & ~(FAULT.batteryLow | FAULT.savedEnergyLost)) status |= VDEW.faultBegan | VDEW.disturbed;
  if (faults & FAULT.clockUnset) status |= VDEW.clockUnset | VDEW.disturbed;
  return status;
}
