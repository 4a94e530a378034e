/**
 * The EEPROM, byte for byte. Page 0 holds the calibration, and pages 1 and 2 a copy each of the energy registers.
 * A page's last byte makes its bytes add up to LRC_TOTAL, which neither an erased nor a zeroed page does.
 */
import { Buffer } from 'node:buffer';
import { PARAMETER_NAMES, PARAMETERS, type Parameters } from '../chip/parameters.js';
import { type Device, Refusal } from './device.js';
import { clearRegisters, registerValue, setRegister, setTariff2Wh, tariff2Wh } from './registers.js';
import { REGISTER_COUNT, SLOT } from './state.js';

const EEPROM_BYTES = 0x2000;
export const CALIBRATION_PAGE = 0;
export const ENERGY_PAGES = [1, 2];

const PAGE_BYTES = 256;
const LRC_TOTAL = 0x55;
const ERASED = '\xff'.repeat(PAGE_BYTES);
/** An energy page is a row of 48-bit numbers: Wh and counts for each register, then these. */
const NUMBER_BYTES = 6;
const TARIFF_2_IMPORT = 2 * REGISTER_COUNT;
const TARIFF_2_EXPORT = TARIFF_2_IMPORT + 1;
const COUNTS_PER_WH = TARIFF_2_IMPORT + 2;

export function readEeprom(device: Device, address: number, count: number): Buffer {
  checkRange(address, count);
  const first = Math.floor(address / PAGE_BYTES);
  const pages = Array.from({ length: Math.ceil(count / PAGE_BYTES) + 1 }, (_, i) => page(device, first + i));
  return Buffer.concat(pages).subarray(address % PAGE_BYTES, (address % PAGE_BYTES) + count);
}

export function writeEeprom(device: Device, address: number, bytes: Buffer): void {
  checkRange(address, bytes.length);
  for (let done = 0; done < bytes.length;) {
    const index = Math.floor((address + done) / PAGE_BYTES);
    const target = page(device, index);
    done += bytes.copy(target, (address + done) % PAGE_BYTES, done);
    store(device, [index], target);
  }
}

export function eraseEeprom(device: Device): void {
  device.update({ eeprom: { [CALIBRATION_PAGE]: ERASED } });
}

/** What a write that is cut short leaves behind. */
export function damagePage(device: Device, index: number): void {
  const bytes = page(device, index);
  if (isIntact(bytes)) store(device, [index], bytes.fill(~bytes.readUInt8(0) & 0xff, 0, 1));
}

export function saveCalibration(device: Device, parameters: Parameters): void {
  store(device, [CALIBRATION_PAGE], calibrationPage(parameters));
}

/** Undefined if the checksum fails, or a value is one that the firmware would not have saved. */
export function savedCalibration(device: Device): Parameters | undefined {
  const parameters = { ...device.type.shipped(device.setup.hardware) };
  if (device.chip.eeprom[CALIBRATION_PAGE] === undefined) return parameters;
  const bytes = page(device, CALIBRATION_PAGE);
  if (!isIntact(bytes)) return undefined;
  for (const [index, name] of PARAMETER_NAMES.entries()) {
    const { min, max } = PARAMETERS[name];
    parameters[name] = min < 0 ? bytes.readInt32BE(4 * index) : bytes.readUInt32BE(4 * index);
    if (parameters[name] < min || parameters[name] > max) return undefined;
  }
  return parameters;
}

export function saveEnergy(device: Device): void {
  const bytes = Buffer.alloc(PAGE_BYTES);
  const put = (index: number, value: number) => bytes.writeUIntBE(value, index * NUMBER_BYTES, NUMBER_BYTES);
  for (let register = 0; register < REGISTER_COUNT; register++) {
    const { wh, counts } = registerValue(device, register);
    put(2 * register, wh % 2 ** 48);
    put(2 * register + 1, counts);
  }
  put(TARIFF_2_IMPORT, tariff2Wh(device, SLOT.Whi));
  put(TARIFF_2_EXPORT, tariff2Wh(device, SLOT.Whe));
  put(COUNTS_PER_WH, device.setup.countsPerWh);
  store(device, ENERGY_PAGES, sealed(bytes));
}

/** Takes the first intact copy. Without one the registers start from zero, and the result is false. */
export function restoreEnergy(device: Device): boolean {
  const bytes = ENERGY_PAGES.map((index) => page(device, index)).find(isIntact);
  if (!bytes) {
    clearRegisters(device);
    return false;
  }
  const { countsPerWh } = device.setup;
  const get = (index: number) => bytes.readUIntBE(index * NUMBER_BYTES, NUMBER_BYTES);
  const scale = countsPerWh / Math.max(1, get(COUNTS_PER_WH));
  for (let register = 0; register < REGISTER_COUNT; register++) {
    const counts = Math.min(countsPerWh - 1, Math.floor(get(2 * register + 1) * scale));
    setRegister(device, register, { wh: get(2 * register), counts });
  }
  setTariff2Wh(device, SLOT.Whi, Math.min(get(TARIFF_2_IMPORT), get(2 * SLOT.Whi)));
  setTariff2Wh(device, SLOT.Whe, Math.min(get(TARIFF_2_EXPORT), get(2 * SLOT.Whe)));
  return true;
}

function page(device: Device, index: number): Buffer {
  const stored = device.chip.eeprom[index];
  if (stored === undefined && index === CALIBRATION_PAGE) {
    return calibrationPage(device.type.shipped(device.setup.hardware));
  }
  return Buffer.from(stored ?? ERASED, 'latin1');
}

function store(device: Device, indices: readonly number[], bytes: Buffer): void {
  const text = bytes.toString('latin1');
  const eeprom = { ...device.chip.eeprom };
  for (const index of indices) eeprom[index] = text;
  device.update({ eeprom });
}

function calibrationPage(parameters: Parameters): Buffer {
  const bytes = Buffer.alloc(PAGE_BYTES);
  PARAMETER_NAMES.forEach((name, index) => bytes.writeInt32BE(parameters[name] | 0, 4 * index));
  return sealed(bytes);
}

function sealed(bytes: Buffer): Buffer {
  bytes[PAGE_BYTES - 1] = LRC_TOTAL - byteSum(bytes);
  return bytes;
}

function isIntact(bytes: Buffer): boolean {
  return byteSum(bytes) === LRC_TOTAL;
}

export function byteSum(bytes: Uint8Array): number {
  return bytes.reduce((sum, byte) => sum + byte, 0) & 0xff;
}

function checkRange(address: number, count: number): void {
  if (address + count > EEPROM_BYTES) throw new Refusal('the EEPROM ends at 1FFF');
}
