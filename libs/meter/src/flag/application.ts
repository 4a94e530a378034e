/** The meter behind a FLAG session. The vendor documents no command set, so all of this one is ours. */
import type { CommandResult, MeterApplication, MeterCommand } from '@app/flag';
import type { Order } from '../changes.js';
import { hexOf } from '../digits.js';
import { type Device, Refusal } from '../firmware/device.js';
import { cellAt, isXdata, readMemory } from '../memory/xdata.js';
import type { MeterCore } from '../meter-core.js';
import { logbookAnswer, profileAnswer } from './archives.js';
import { ITEMS, readItem, readout } from './items.js';
import { parseClockWrite, STAMP_FIELDS } from './stamps.js';

const UNKNOWN_ADDRESS: CommandResult = { kind: 'error', text: 'ERROR01 UNKNOWN ADDRESS' };
const BAD_VALUE: CommandResult = { kind: 'error', text: 'ERROR02 BAD VALUE' };
const PASSWORD_NEEDED: CommandResult = { kind: 'error', text: 'ERROR03 PASSWORD NEEDED' };
const READ_ONLY: CommandResult = { kind: 'error', text: 'ERROR04 READ ONLY' };

/** A value may have 128 characters. */
const MAX_XDATA_BYTES = 64;
const XDATA_ID = /^[0-9A-F]{4}$/i;
const OBIS_ID = /^(?:\d+-\d+:)?([^*&]*)(?:[*&](\d{1,3}))?$/;
const ALIASES = new Map(
  Object.entries({
    'F.F.0': 'F.F',
    '97.97.0': 'F.F',
    'P.1': 'P.01',
    'P.01.0': 'P.01',
    '99.1.0': 'P.01',
    'P.98.0': 'P.98',
    '99.98.0': 'P.98',
    '12.7.0': '32.7.0',
    '11.7.0': '31.7.0',
    '33.7.0': '13.7.0',
    'C.7.1': 'C.7.0',
  }),
);

export class FlagApplication implements MeterApplication {
  readonly maker = 'TSC';

  constructor(
    private readonly meter: MeterCore,
    private readonly now: () => number,
  ) {}

  get address(): string {
    return this.meter.address;
  }

  get ident(): string {
    return this.meter.type.settings.model === 'FE' ? '\\@71M6521FE' : '\\@71M6521DE';
  }

  portState(): 'on' | 'slow' | 'off' {
    return portStateOf(this.device());
  }

  readout(): string {
    return readout(this.device());
  }

  challenge(): string {
    return this.device().serial;
  }

  checkPassword(password: string): boolean {
    return password === this.meter.type.settings.password;
  }

  run(command: MeterCommand): CommandResult {
    try {
      if (command.action === 'read') return this.read(command);
      if (!command.authorised) return PASSWORD_NEEDED;
      const nowMs = this.now();
      const order = orderOf(this.meter.deviceNow(nowMs), command);
      if (!order) return isKnown(command.id) && command.action === 'write' ? READ_ONLY : UNKNOWN_ADDRESS;
      this.meter.transact(nowMs, (transaction) => transaction.order(order));
      return { kind: 'done' };
    } catch (error) {
      if (error instanceof Refusal) return BAD_VALUE;
      throw error;
    }
  }

  private read({ id, args }: MeterCommand): CommandResult {
    const device = this.device();
    const { code, closed } = parseId(id);
    if (code === 'P.01') return { kind: 'data', text: profileAnswer(this.meter, device, args) };
    if (code === 'P.98') return { kind: 'data', text: logbookAnswer(device, args) };
    const brackets = XDATA_ID.test(id)
      ? readXdata(device, parseInt(id, 16), args[0])
      : readItem(device, code, closed);
    return brackets === undefined ? UNKNOWN_ADDRESS : { kind: 'data', text: id + brackets };
  }

  private device(): Device {
    return this.meter.deviceNow(this.now());
  }
}

/** Both serial ports follow the power mode. */
export function portStateOf({ chip }: Device): 'on' | 'slow' | 'off' {
  if (chip.ram.powerSave) return 'off';
  return chip.power.mode === 'MISSION' ? 'on' : chip.power.mode === 'BROWNOUT' ? 'slow' : 'off';
}

/** Takes `1-0:1.8.0*255`, `1.8` and `96.1.0` for the codes that the meter sends. */
function parseId(id: string): { code: string; closed?: number } {
  const [, text = '', suffix = '255'] = OBIS_ID.exec(id) ?? [];
  const named = text.startsWith('96.') ? `C${text.slice(2)}` : text;
  const full = /^[\dC]+\.\d+$/.test(named) ? `${named}.0` : named;
  return { code: ALIASES.get(full) ?? full, closed: suffix === '255' ? undefined : Number(suffix) };
}

function isKnown(id: string): boolean {
  const { code } = parseId(id);
  return ITEMS.has(code) || code === 'P.01' || code === 'P.98';
}

/** The count is in bytes, and decimal. Without one, the read goes to the end of the variable. */
function readXdata(device: Device, address: number, countText = ''): string | undefined {
  if (!isXdata(address, 1)) return undefined;
  const cell = cellAt(address);
  const count = countText === '' ? (cell ? cell.address + cell.bytes - address : 1) : Number(countText);
  if (!/^\d*$/.test(countText) || count < 1 || count > MAX_XDATA_BYTES) throw new Refusal('bad count');
  return `(${hexOf(readMemory(device, address, count))})`;
}

function orderOf(device: Device, { action, id, args }: MeterCommand): Order | undefined {
  const [value = ''] = args;
  const { code, closed } = parseId(id);
  if (closed !== undefined) return undefined;
  if (action === 'execute') {
    return code === '0001' || code === '0.1.0' ? { kind: 'command', command: 'close-billing' } : undefined;
  }
  const fields = code === '0.9.1' ? 'time' : code === '0.9.2' ? 'date' : code === 'C000' ? 'both' : undefined;
  if (fields) return { kind: 'set-clock', clockMs: parseClockWrite(device, value, STAMP_FIELDS[fields]) };
  if (code === 'F.F') {
    if (!/^0*$/.test(value)) throw new Refusal('F.F takes only zero');
    return { kind: 'command', command: 'clear-errors' };
  }
  const address = parseInt(id, 16);
  if (!XDATA_ID.test(id) || !isXdata(address, 1)) return undefined;
  if (!/^([0-9A-F]{2})+$/i.test(value) || value.length > 2 * MAX_XDATA_BYTES) throw new Refusal('bad bytes');
  return { kind: 'write', space: 'xdata', address, hex: value };
}
