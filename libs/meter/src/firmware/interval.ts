/** What the firmware does at the end of each accumulation interval: creep, the registers, the pulses. */
import { CeSums, toWord } from '../chip/compute-engine.js';
import { CECONFIG, CONFIG } from '../chip/parameters.js';
import type { Setup } from '../chip/setup.js';
import type { Device } from './device.js';
import { SLOT, type Tally } from './state.js';

/** One interval's energy after creep, in counts of W0SUM: the totals, and elements A and B. */
export class Interval {
  w = 0;
  wA = 0;
  wB = 0;
  var = 0;
  varA = 0;
  varB = 0;
  va = 0;
  vaA = 0;
  vaB = 0;
  creepA = false;
  creepB = false;
}

const PULSE = 2 ** 32;
const MAX_HERTZ = 70;
const NO_SUMS = new CeSums();
const scratch = new Interval();

/** Adds the intervals that end after the present instant and up to `untilMs`. Nothing else changes meanwhile. */
export function accumulate(device: Device, untilMs: number): void {
  const first = device.intervalsAt(device.timeMs);
  const count = device.intervalsAt(untilMs) - first;
  if (count === 0) return;
  const { tally, setup, sums } = device;
  if (!device.interval) {
    setup.engine.run(device.wires, sums);
    device.interval = applyCreep(setup, sums, scratch);
  }
  const { interval } = device;
  if (device.profileOnly) {
    add(tally, interval.w < 0 ? SLOT.Whe : SLOT.Whi, count * Math.abs(interval.w));
    return;
  }
  for (let element = 0; element < 3; element++) {
    const w = element === 0 ? interval.w : element === 1 ? interval.wA : interval.wB;
    const vars = element === 0 ? interval.var : element === 1 ? interval.varA : interval.varB;
    const va = element === 0 ? interval.va : element === 1 ? interval.vaA : interval.vaB;
    add(tally, (w < 0 ? SLOT.Whe : SLOT.Whi) + element, count * Math.abs(w));
    add(tally, (vars < 0 ? SLOT.VARhe : SLOT.VARhi) + element, count * Math.abs(vars));
    add(tally, SLOT.VAh + element, count * va);
  }
  pulse(device, SLOT.whPulses, interval, count);
  pulse(device, SLOT.varhPulses, interval, count);
  tally[SLOT.intervals] += count;
  if (hasLineVoltage(setup, sums)) tally[SLOT.edges] += edgesIn(device, first, count);
}

/** The CE's sums under the conditions of this instant, or those it was stopped with. */
export function presentSums(device: Device): CeSums {
  if (!device.ceRunning) return device.chip.ram.heldSums ?? NO_SUMS;
  device.setup.engine.run(device.wires, device.sums);
  return device.sums;
}

export function applyCreep(setup: Setup, sums: CeSums, out = new Interval()): Interval {
  const { IThrshldA, IThrshldB, VThrshld, EQU } = setup.parameters;
  const v1sqsum = EQU === 2 ? sums.V1SQSUM : sums.V0SQSUM;
  out.creepA = IThrshldA !== 0 && (isUnder(sums.I0SQSUM, IThrshldA) || isUnder(sums.V0SQSUM, VThrshld));
  out.creepB = IThrshldA !== 0 && (isUnder(sums.I1SQSUM, IThrshldB) || isUnder(v1sqsum, VThrshld));
  const scaleA = out.creepA ? 0 : 1;
  const scaleB = out.creepB ? 0 : setup.rangeAmpsB / setup.rangeAmpsA;
  out.wA = toWord(scaleA * sums.W0SUM);
  out.wB = toWord(scaleB * sums.W1SUM);
  out.varA = toWord(scaleA * sums.VAR0SUM);
  out.varB = toWord(scaleB * sums.VAR1SUM);
  out.vaA = toWord(scaleA * apparent(setup, sums.W0SUM, sums.VAR0SUM, sums.V0SQSUM * sums.I0SQSUM));
  out.vaB = toWord(scaleB * apparent(setup, sums.W1SUM, sums.VAR1SUM, v1sqsum * sums.I1SQSUM));
  out.w = EQU === 2 ? out.wA + out.wB : out.wA;
  out.var = EQU === 2 ? out.varA + out.varB : out.varA;
  out.va = EQU === 2 ? out.vaA + out.vaB : out.vaA;
  return out;
}

/** FREQ_X as the firmware reports it: not without voltage, and not above 70 Hz. */
export function reportedFrequency(device: Device, sums: CeSums): number {
  return hasLineVoltage(device.setup, sums) && device.wires.hertz <= MAX_HERTZ ? sums.FREQ : 0;
}

/** MAINEDGE_X. */
export function lastEdges(device: Device): number {
  const counting = device.ceRunning && hasLineVoltage(device.setup, presentSums(device));
  return counting ? edgesIn(device, device.intervalsAt(device.timeMs) - 1, 1) : 0;
}

/** The value that a pulse source code stands for. Reserved codes give none. */
export function pulseSource(code: number, setup: Setup, sums: CeSums, interval: Interval): number {
  const { w, wA, wB, varA, varB } = interval;
  if (code === 0) return setup.parameters.EQU === 0 && Math.abs(wB) > Math.abs(wA) ? wB : w;
  if (code === 4) return interval.var;
  if (code < 8) return [0, wA, wB, 0, 0, varA, varB][code] ?? 0;
  if (code < 15) {
    return (
      [sums.I0SQSUM, sums.I1SQSUM, 0, neutralSqsum(setup, sums), sums.V0SQSUM, sums.V1SQSUM][code - 8] ?? 0
    );
  }
  if (code < 19) return [interval.va, interval.vaA, interval.vaB][code - 15] ?? 0;
  const signed = [w, wA, wB, 0, interval.var, varA, varB][(code - 19) % 8] ?? 0;
  return code > 33 ? 0 : Math.max(0, code < 27 ? signed : -signed);
}

/** The square of the neutral current: sensor B under EQU 0, and otherwise the difference of the two lines. */
export function neutralSqsum(setup: Setup, sums: CeSums): number {
  const { EQU } = setup.parameters;
  if (EQU === 0) return sums.I1SQSUM;
  return toWord((Math.sqrt(sums.I0SQSUM) - (EQU === 1 ? 2 : 1) * Math.sqrt(sums.I1SQSUM)) ** 2);
}

/** Whether a sum of squares is under a limit in the firmware's root unit. */
export function isUnder(sqsum: number, root: number): boolean {
  return sqsum * 2 ** 32 < root * root;
}

function pulse(device: Device, slot: number, interval: Interval, count: number): void {
  const { tally, setup, sums } = device;
  const { parameters } = setup;
  if (interval.creepA && interval.creepB) {
    tally[slot + 1] = 0;
    return;
  }
  const active = slot === SLOT.whPulses;
  let input = active ? sums.W0SUM : sums.VAR0SUM;
  if (parameters.CECONFIG & CECONFIG.EXT_PULSE) {
    input = pulseSource(active ? parameters.PulseWSource : parameters.PulseVSource, setup, sums, interval);
  }
  const step = Math.floor(Math.min(Math.abs(input), setup.maxPulseInput) * setup.pulseStep + 0.5);
  // Whole pulses and fractions are multiplied apart, so that neither product outgrows a double.
  const whole = Math.floor(step / PULSE);
  const accumulator = (tally[slot + 1] ?? 0) + count * (step - whole * PULSE);
  const carry = Math.floor(accumulator / PULSE);
  add(tally, slot, count * whole + carry);
  tally[slot + 1] = accumulator - carry * PULSE;
}

function apparent(setup: Setup, w: number, vars: number, squaresProduct: number): number {
  const { Config, EQU } = setup.parameters;
  return Config & CONFIG.vectorVAh
    ? Math.sqrt(w * w + vars * vars)
    : Math.sqrt(squaresProduct) / (EQU === 1 ? 2 : 1);
}

function hasLineVoltage({ parameters }: Setup, sums: CeSums): boolean {
  return !isUnder(parameters.CECONFIG & CECONFIG.FREQSEL ? sums.V1SQSUM : sums.V0SQSUM, parameters.VThrshld);
}

/** A difference of running totals, so that the counts of neighbouring stretches add up. */
function edgesIn(device: Device, first: number, count: number): number {
  const perInterval = (device.wires.hertz * device.setup.intervalMs) / 500;
  return Math.floor((first + count) * perInterval) - Math.floor(first * perInterval);
}

function add(tally: Tally, slot: number, amount: number): void {
  tally[slot] = (tally[slot] ?? 0) + amount;
}
