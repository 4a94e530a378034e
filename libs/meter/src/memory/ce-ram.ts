/** The words of the CE's data RAM. */
import { type CeSums, toWord } from '../chip/compute-engine.js';
import { CE_PARAMETERS, CE_RAM } from '../chip/parameters.js';
import { tempRaw } from '../chip/temperature.js';
import { batteryVolts } from '../firmware/battery.js';
import type { Device } from '../firmware/device.js';
import { applyCreep, lastEdges, presentSums, pulseSource } from '../firmware/interval.js';
import { SLOT } from '../firmware/state.js';
import { ceStatusWord, linePhase } from '../firmware/status-word.js';
import { type Cell, parameterCells } from './cell.js';

export const CE_WORDS = 128;

/** A raw sample at the peak of full scale: the ADC's 22 bits, shifted left by 9. */
const SAMPLE_PEAK = 2 ** 30;

const word = (index: number, name: string, read: Cell['read']): Cell => ({
  name,
  address: CE_RAM + 4 * index,
  bytes: 4,
  read,
});
const sum = (index: number, name: keyof CeSums) =>
  word(index, `${name}_X`, (device) => presentSums(device)[name]);

export const CE_CELLS: readonly Cell[] = [
  word(0x00, 'IA', (device) => currentSample(device, 'channelA')),
  word(0x01, 'VA', (device) => sample(device, device.setup.engine.voltageA(device.wires.volts), 0)),
  word(0x02, 'IB', (device) => currentSample(device, 'channelB')),
  word(0x03, 'VB', (device) => sample(device, device.setup.engine.voltageB(device.wires.volts), 0)),
  word(0x06, 'TEMP', ({ setup }) => tempRaw(setup.celsius) / 2),
  word(0x07, 'VBAT_RAW', (device) => Math.round(batteryVolts(device) * 1000) << 9),
  ...parameterCells(CE_PARAMETERS),
  word(0x0e, 'APULSEW', (device) => pulseInput(device, device.setup.parameters.PulseWSource)),
  word(0x0f, 'APULSER', (device) => pulseInput(device, device.setup.parameters.PulseVSource)),
  sum(0x71, 'VAR1SUM'),
  sum(0x72, 'W1SUM'),
  sum(0x73, 'I1SQSUM'),
  sum(0x74, 'V1SQSUM'),
  sum(0x75, 'VAR0SUM'),
  sum(0x76, 'W0SUM'),
  sum(0x77, 'I0SQSUM'),
  sum(0x78, 'V0SQSUM'),
  sum(0x79, 'FREQ'),
  word(0x7a, 'CESTATUS', ceStatusWord),
  word(0x7b, 'TEMP_RAW_X', ({ setup }) => tempRaw(setup.celsius)),
  word(0x7c, 'MAINEDGE_X', lastEdges),
  word(0x7d, 'WSUM_ACCUM', ({ tally }) => tally[SLOT.whPulses + 1] ?? 0),
  word(0x7e, 'VSUM_ACCUM', ({ tally }) => tally[SLOT.varhPulses + 1] ?? 0),
];

function pulseInput(device: Device, code: number): number {
  const sums = presentSums(device);
  return toWord(pulseSource(code, device.setup, sums, applyCreep(device.setup, sums)));
}

function currentSample(device: Device, input: 'channelA' | 'channelB'): number {
  presentSums(device);
  const { active, reactive } = device.setup.engine[input];
  return sample(device, active, reactive);
}

function sample(device: Device, active: number, reactive: number): number {
  const angle = 2 * Math.PI * linePhase(device);
  return device.ceRunning ? toWord(SAMPLE_PEAK * (active * Math.sin(angle) - reactive * Math.cos(angle))) : 0;
}
