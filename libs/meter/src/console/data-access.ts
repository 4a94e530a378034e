/** The commands `]`, `)`, `RI` and `R`: each `?`, `$` or `=value` reads or writes one item and moves to the next. */
import { Buffer } from 'node:buffer';
import { CE_RAM, IO_RAM, PARAMETERS } from '../chip/parameters.js';
import { hex, hexOf } from '../digits.js';
import { Refusal } from '../firmware/device.js';
import { CE_WORDS } from '../memory/ce-ram.js';
import { IO_BYTES } from '../memory/io-ram.js';
import { cellAt, readMemory, readSfr } from '../memory/xdata.js';
import { variableAt } from '../memory/xram.js';
import type { Transaction } from '../transaction.js';

const STEP = String.raw`\s*(?:[?$]|=\s*(?:[+-]\d+|[0-9a-f]+)(?![a-z0-9.]))`;
export const ACCESS = new RegExp(String.raw`^(\]|\)|RI|R)\s*([0-9a-f]{1,4})((?:${STEP})+)`, 'i');

interface Place {
  readonly address: number;
  readonly bytes: number;
}

const PLACES: Record<string, (index: number) => Place | undefined> = {
  ']': (index) => (index < CE_WORDS ? { address: CE_RAM + 4 * index, bytes: 4 } : undefined),
  ')': variableAt,
  RI: (index) => (index < IO_BYTES ? { address: IO_RAM + index, bytes: 1 } : undefined),
  R: (index) => (index >= 0x80 && index < 0x100 ? { address: index, bytes: 1 } : undefined),
};

/** @param args the groups of ACCESS */
export function access(
  transaction: Transaction,
  args: readonly string[],
  reply: (text: string) => void,
): void {
  const [prefix = '', first = '', steps = ''] = args.map((text) => text.toUpperCase().replace(/\s/g, ''));
  const writer = new Writer(transaction, prefix === 'R' ? 'sfr' : 'xdata');
  const values: string[] = [];
  let index = parseInt(first, 16);
  for (const [step] of steps.matchAll(/[?$]|=[^?$=]+/g)) {
    const place = PLACES[prefix]?.(index);
    if (!place) throw new Refusal(`there is no ${prefix}${hex(index, 1)}`);
    if (step.startsWith('=')) writer.put(place.address, encode(step.slice(1), place));
    else {
      writer.flush();
      const bytes = (prefix === 'R' ? readSfr : readMemory)(transaction.device, place.address, place.bytes);
      values.push(step === '$' ? hexOf(bytes) : decimal(bytes, place));
    }
    index++;
  }
  writer.flush();
  if (values.length > 0) reply(values.join(' '));
}

/** Joins neighbouring writes, so that the halves of a 64-bit register, or the clock's bytes, arrive as one. */
class Writer {
  private address = 0;
  private bytes = Buffer.alloc(0);

  constructor(
    private readonly transaction: Transaction,
    private readonly space: 'xdata' | 'sfr',
  ) {}

  put(address: number, bytes: Buffer): void {
    if (address !== this.address + this.bytes.length) this.flush();
    if (this.bytes.length === 0) this.address = address;
    this.bytes = Buffer.concat([this.bytes, bytes]);
  }

  flush(): void {
    if (this.bytes.length > 0) this.transaction.write(this.space, this.address, this.bytes);
    this.bytes = Buffer.alloc(0);
  }
}

/** Decimal output is signed, so every 32-bit word is; of the smaller items only some variables are. */
function isSigned({ address, bytes }: Place): boolean {
  const parameter = cellAt(address)?.parameter;
  return bytes === 4 || (bytes === 2 && parameter !== undefined && PARAMETERS[parameter].min < 0);
}

function decimal(bytes: Buffer, place: Place): string {
  const value = isSigned(place) ? bytes.readIntBE(0, place.bytes) : bytes.readUIntBE(0, place.bytes);
  return value < 0 ? String(value) : `+${value}`;
}

/** A sign makes a value decimal. Hex is a pattern of bits, of the item's width or sign-extended to 32. */
function encode(text: string, place: Place): Buffer {
  const size = 256 ** place.bytes;
  const isDecimal = /^[+-]/.test(text);
  let value = isDecimal ? Number(text) : parseInt(text, 16);
  if (!isDecimal && value >= 2 ** 31 && value < 2 ** 32) value -= 2 ** 32;
  const min = isSigned(place) ? -size / 2 : 0;
  const max = isDecimal && isSigned(place) && place.bytes < 4 ? size / 2 - 1 : size - 1;
  if (value < min || value > max) throw new Refusal(`${text} does not fit: the item takes ${min} to ${max}`);
  const bytes = Buffer.alloc(place.bytes);
  bytes.writeUIntBE((value + size) % size, 0, place.bytes);
  return bytes;
}
