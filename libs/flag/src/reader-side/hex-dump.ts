/** Reads the bytes out of a hex dump: bare hex, C literals, or the output of xxd, hexdump, od or Wireshark. */
import { MAX_ANSWER_BYTES } from './line.js';

const OFFSET = /^(?:0x)?([\da-f]{4,16})(?::\s*|\s+|$)/i;
const GROUP = /(\s*)((?:[\da-f]{2})+)(?=\s|$)/iy;
const DECORATION = /0x|\\x|[,;:'"{}[\]-]/gi;

/** Undefined unless most lines are hex. Other lines, such as a title or comments, are passed over. */
export function readHexDump(text: string): Buffer | undefined {
  const lines = text
    .split(/[\r\n]+/)
    .map((line) => line.trim())
    .filter((line) => line !== '' && !line.startsWith('#'));
  const first = lines.find((line) => OFFSET.test(line) || bareHex(line).length > 0) ?? '';
  const rows = hasOffset(first) ? rowsWithOffsets(lines) : lines.map(bareHex);
  const hexRows = rows.filter((row) => row.length > 0);
  return hexRows.length * 2 >= lines.length && hexRows.length > 0 ? Buffer.concat(hexRows) : undefined;
}

/** An offset is zero, has a colon, or is longer than the groups after it. */
function hasOffset(line: string): boolean {
  const [whole = '', offset = ''] = OFFSET.exec(line) ?? [];
  const next = /^[\da-f]+/i.exec(line.slice(whole.length))?.[0];
  if (whole === '' || next === undefined) return false;
  return whole.includes(':') || /^0+$/.test(offset) || offset.length > next.length + 2 || next.length === 2;
}

function bareHex(line: string): Buffer {
  const hex = line.replace(DECORATION, ' ').replace(/\s+/g, '');
  return Buffer.from(hex.length % 2 === 0 && !/[^\da-f]/i.test(hex) ? hex : '', 'hex');
}

function rowsWithOffsets(lines: readonly string[]): Buffer[] {
  const rows: Buffer[] = [];
  let length = 0;
  let repeated = false;
  // od counts in octal, with seven digits. So does plain hexdump in hex, which a row of 16 then shows.
  const radix =
    lines.some((line) => /^0000020\b/.test(line)) && !lines.some((line) => /^0000010\b/.test(line)) ? 8 : 16;
  for (const line of lines) {
    const [whole, offset] = OFFSET.exec(line) ?? [];
    repeated ||= line === '*';
    if (whole === undefined || offset === undefined) continue;
    const missing = parseInt(offset, radix) - length;
    const last = rows.at(-1);
    // A star stands for copies of the row before it.
    if (repeated && last?.length && missing > 0 && length + missing <= MAX_ANSWER_BYTES) {
      rows.push(Buffer.alloc(missing, last));
      length += missing;
    }
    repeated = false;
    const row = groups(line.slice(whole.length));
    rows.push(row);
    length += row.length;
  }
  return rows;
}

/** The groups of a row, up to its column of text, which a wider gap sets off. One gap halves a row of single bytes. */
function groups(row: string): Buffer {
  let hex = '';
  GROUP.lastIndex = 0;
  for (let match = GROUP.exec(row); match; match = GROUP.exec(row)) {
    const [, gap = '', digits = ''] = match;
    const halfway = gap.length === 2 && hex.length === 16 && digits.length === 2;
    if (hex !== '' && gap.length > 1 && !halfway) break;
    hex += digits;
  }
  return Buffer.from(hex, 'hex');
}
