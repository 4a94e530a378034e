/** The FE's command line. The commands are the vendor's; the layout of most replies is ours. */
import { Buffer } from 'node:buffer';
import { quoted } from '@app/core';
import type { FirmwareCommand } from '../changes.js';
import { digits, hex, hexOf } from '../digits.js';
import { autoCalibration } from '../firmware/auto-calibration.js';
import { batteryVolts } from '../firmware/battery.js';
import { type Calendar, clockWith, localCalendar } from '../firmware/clock.js';
import { Refusal } from '../firmware/device.js';
import { readEeprom } from '../firmware/eeprom.js';
import { RMS_CURRENT_ITEM } from '../firmware/lcd.js';
import { FIRMWARE_VERSION } from '../firmware/version.js';
import { CE_ENABLE, RTM, WAKE, WAKE_STEP_MS } from '../memory/io-ram.js';
import { readMemory } from '../memory/xdata.js';
import type { Transaction } from '../transaction.js';
import { ACCESS, access } from './data-access.js';
import { HELP } from './help.js';

/** What the command line itself remembers between lines. */
export interface CliMemory {
  eepromOn: boolean;
  eepromBuffer: Buffer;
}

export const FRESH_CLI: CliMemory = { eepromOn: false, eepromBuffer: Buffer.alloc(0) };

interface Context {
  readonly transaction: Transaction;
  readonly memory: CliMemory;
  /** The pattern's groups; one that did not match is empty. */
  readonly args: readonly string[];
  readonly reply: (text: string) => void;
}

interface Command {
  readonly pattern: RegExp;
  readonly run: (context: Context) => void;
}

const MAX_EEPROM_READ = 0x100;

/** Runs each command of a line in turn and gives their replies. Throws a Refusal at the first bad one. */
export function runLine(line: string, transaction: Transaction, memory: CliMemory): string[] {
  const replies: string[] = [];
  for (let rest = line; rest !== '';) {
    const command = COMMANDS.find(({ pattern }) => pattern.test(rest));
    const [matched = '', ...groups]: (string | undefined)[] = command?.pattern.exec(rest) ?? [];
    if (!command) throw new Refusal(`not a command: ${quoted(rest)}`);
    command.run({
      transaction,
      memory,
      args: groups.map((group) => group ?? ''),
      reply: (text) => replies.push(text),
    });
    rest = rest.slice(matched.length).trimStart();
  }
  return replies;
}

/** A command ends where no letter or digit follows, so that a stray word is not taken for `W`, `I` and `Z`. */
function command(pattern: string, run: Command['run']): Command {
  return { pattern: new RegExp(`^${pattern}(?![a-z0-9.])`, 'i'), run };
}

function plain(name: string, firmwareCommand: FirmwareCommand): Command {
  return command(name, ({ transaction }) => transaction.order({ kind: 'command', command: firmwareCommand }));
}

function restart(name: string, firmwareCommand: FirmwareCommand): Command {
  return command(name, ({ transaction, memory }) => {
    transaction.order({ kind: 'command', command: firmwareCommand });
    Object.assign(memory, FRESH_CLI);
  });
}

function eeprom(pattern: string, run: Command['run']): Command {
  return command(pattern, (context) => {
    if (!context.memory.eepromOn) throw new Refusal('turn EEPROM access on first, with EEC1');
    run(context);
  });
}

function battery(pattern: string, run: Command['run']): Command {
  return command(pattern, (context) => {
    if (context.transaction.device.powered) throw new Refusal('only in BROWNOUT');
    run(context);
  });
}

const BYTE = '[0-9a-f]{1,2}';
const NUMBER = '(\\d{1,2})';

const COMMANDS: readonly Command[] = [
  plain('\\]U', 'save-ce-data'),
  { pattern: ACCESS, run: ({ transaction, args, reply }) => access(transaction, args, reply) },
  command('CE([01])', ({ transaction, args }) => {
    if (!transaction.device.powered) throw new Refusal('the CE is off in BROWNOUT');
    setBits(transaction, CE_ENABLE.address, CE_ENABLE.mask, args[0] === '1' ? CE_ENABLE.mask : 0);
  }),
  // The test outputs are pins, which the model lacks. It keeps TMUX and the real-time monitor's addresses.
  command(`CT(${BYTE})`, ({ transaction, args }) => transaction.write('xdata', 0x20aa, bytesOf(args[0]))),
  command('CRE([01])', ({ transaction, args }) =>
    setBits(transaction, RTM.address, RTM.mask, args[0] === '1' ? RTM.mask : 0),
  ),
  command(`CRS(${BYTE}(?:\\.${BYTE}){0,3})`, ({ transaction, args }) =>
    transaction.write('xdata', 0x2060, bytesOf(args[0])),
  ),
  plain('CLD', 'default-calibration'),
  plain('CLR', 'restore-calibration'),
  plain('CLS', 'save-calibration'),
  plain('CLC', 'hex-records'),
  command('CLB', ({ transaction }) =>
    transaction.order({ kind: 'set-parameters', values: autoCalibration(transaction.device) }),
  ),
  command('EEC([01])', ({ memory, args }) => (memory.eepromOn = args[0] === '1')),
  eeprom('EER([0-9a-f]{1,8})\\.([0-9a-f]{1,4})', ({ transaction, args, reply }) => {
    const [address = 0, count = 0] = args.map((text) => parseInt(text, 16));
    if (count < 1 || count > MAX_EEPROM_READ) throw new Refusal('EER reads 1 to 100 (hex) bytes');
    reply(
      `Read from EEPROM address ${hex(address, 8)} ${hexOf(readEeprom(transaction.device, address, count), ' ')}`,
    );
  }),
  eeprom('EES([ -~]+)$', ({ memory, args }) => (memory.eepromBuffer = Buffer.from(args.join(''), 'latin1'))),
  eeprom(`EEW(${BYTE}(?:\\.${BYTE})*)`, ({ memory, args }) => (memory.eepromBuffer = bytesOf(args[0]))),
  eeprom('EET([0-9a-f]{1,8})', ({ transaction, memory, args, reply }) => {
    const address = parseInt(args.join(''), 16);
    if (memory.eepromBuffer.length === 0) throw new Refusal('fill the buffer first, with EES or EEW');
    transaction.write('eeprom', address, memory.eepromBuffer);
    reply(`Written to EEPROM address ${hex(address, 8)} ${hexOf(memory.eepromBuffer, ' ')}`);
  }),
  eeprom('EEE', ({ transaction }) => transaction.order({ kind: 'command', command: 'erase-eeprom' })),
  command('I1?', ({ transaction, reply }) =>
    reply(
      `TSC 71M6521${transaction.device.type.settings.model} demo firmware ${FIRMWARE_VERSION}, CE model, by Flagfleet`,
    ),
  ),
  command('MR([12])(?:\\.(\\d))?', ({ transaction, args }) =>
    transaction.order({
      kind: 'display',
      item: RMS_CURRENT_ITEM + Number(args[0]) - 1,
      element: Number(args[1]),
    }),
  ),
  command(`M(?:${NUMBER}(?:\\.(\\d))?)?`, ({ transaction, args }) =>
    transaction.order({
      kind: 'display',
      item: args[0] === '' ? 3 : Number(args[0]),
      element: Number(args[1]),
    }),
  ),
  command(`RTD${NUMBER}\\.${NUMBER}\\.${NUMBER}(?:\\.0?[1-7])?`, ({ transaction, args }) => {
    const [year, month, day] = args.map(Number);
    setCalendar(transaction, { year, month, day });
  }),
  command(`RTT${NUMBER}\\.${NUMBER}\\.${NUMBER}`, ({ transaction, args }) => {
    const [hour, minute, second] = args.map(Number);
    setCalendar(transaction, { hour, minute, second });
  }),
  command('RTR', ({ transaction, reply }) => {
    const { year, month, day, weekday, hour, minute, second } = localCalendar(transaction.device);
    const two = (parts: number[], separator: string) => parts.map((part) => digits(part, 2)).join(separator);
    reply(`20${two([year, month, day], '-')} ${two([hour, minute, second], ':')} weekday ${weekday}`);
  }),
  command('RTA(\\d{1,3})\\.([+-]?\\d{1,7})', ({ transaction, args }) => {
    const [enabled = 0, ppb = 0] = args.map(Number);
    transaction.order({
      kind: 'set-parameters',
      values: { Y_Cal_Deg0: enabled > 0 ? Math.round(ppb / 100) + 0 : 0 },
    });
  }),
  command('BT', ({ transaction: { device }, reply }) => {
    const volts = batteryVolts(device);
    reply(
      `Battery ${volts.toFixed(2)} V, ${volts * 1000 < device.setup.parameters.VBatMin ? 'bad' : 'good'}`,
    );
  }),
  battery('BL', ({ transaction }) => setBits(transaction, WAKE.address, WAKE.LCD_ONLY, WAKE.LCD_ONLY)),
  battery('BS', ({ transaction }) => setBits(transaction, WAKE.address, WAKE.SLEEP, WAKE.SLEEP)),
  battery('BW([SM])(\\d{1,3})', ({ transaction, args: [unit, count] }) => {
    const minutes = unit?.toUpperCase() === 'M';
    const steps = Math.round(minutes ? Number(count) : (Number(count) * 1000) / WAKE_STEP_MS);
    if (Number(count) < 1 || steps > WAKE.PRD)
      throw new Refusal('the wake timer takes 1 to 18 seconds, or 1 to 7 minutes');
    setBits(transaction, WAKE.address, 0xff, WAKE.ARM | (minutes ? WAKE.RES : 0) | Math.max(1, steps));
  }),
  command('\\?', ({ reply }) => HELP.forEach((line) => reply(line))),
  plain('PS', 'power-save'),
  restart('Z', 'soft-reset'),
  restart('W', 'watchdog'),
];

function setBits(transaction: Transaction, address: number, mask: number, bits: number): void {
  const old = readMemory(transaction.device, address, 1).readUInt8();
  transaction.write('xdata', address, Buffer.of((old & ~mask) | bits));
}

function setCalendar(transaction: Transaction, fields: Partial<Calendar>): void {
  transaction.order({ kind: 'set-clock', clockMs: clockWith(transaction.device, fields) });
}

function bytesOf(dotted = ''): Buffer {
  return Buffer.from(dotted.split('.').map((text) => parseInt(text, 16)));
}
