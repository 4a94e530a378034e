/** Builds the messages of IEC 62056-21 (6.3) and their block check character. */
import { EOT, ETX, SOH, STX } from './characters.js';

/** The standard's check is `xor`; some makers add the bytes instead. */
export type CheckKind = 'xor' | 'sum';

/** The BCC of `bytes[start..end)`: from after the first SOH or STX, up to and including the ETX or EOT. */
export function blockCheck(bytes: Uint8Array, start: number, end: number, kind: CheckKind = 'xor'): number {
  let check = 0;
  if (kind === 'xor') for (let i = start; i < end; i++) check ^= bytes[i] ?? 0;
  else for (let i = start; i < end; i++) check = (check + (bytes[i] ?? 0)) & 0x7f;
  return check & 0x7f;
}

/** `/?address!`. Some makers choose a list by another character in place of `?`. */
export function requestMessage(address = '', variant = '?'): Buffer {
  return Buffer.from(`/${variant}${address}!\r\n`, 'latin1');
}

export function identificationMessage(maker: string, z: string, ident: string): Buffer {
  return Buffer.from(`/${maker}${z}${ident}\r\n`, 'latin1');
}

/** `ACK V Z Y`: the procedure, the baud character and the mode. */
export function optionSelectMessage(v: string, z: string, y: string): Buffer {
  return Buffer.from(`\x06${v}${z}${y}\r\n`, 'latin1');
}

/** `SOH command STX dataSet ETX BCC`, or without a data set, as in a break, `SOH command ETX BCC`. */
export function commandFrame(command: string, dataSet?: string, kind: CheckKind = 'xor'): Buffer {
  return frame(SOH, dataSet === undefined ? command : `${command}\x02${dataSet}`, ETX, kind);
}

/** `STX text ETX BCC`: a readout, an answer or an error message. */
export function dataFrame(text: string, kind: CheckKind = 'xor'): Buffer {
  return frame(STX, text, ETX, kind);
}

/** `STX text EOT BCC`: a block of an answer that has more to follow. */
export function partialFrame(text: string, kind: CheckKind = 'xor'): Buffer {
  return frame(STX, text, EOT, kind);
}

function frame(opener: number, text: string, closer: number, kind: CheckKind): Buffer {
  const bytes = Buffer.allocUnsafe(text.length + 3);
  bytes[0] = opener;
  bytes.write(text, 1, 'latin1');
  bytes[text.length + 1] = closer;
  bytes[text.length + 2] = blockCheck(bytes, 1, text.length + 2, kind);
  return bytes;
}
