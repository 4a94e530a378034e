/** Finds what separates the cells of a text table. */

const SAMPLE_LINES = 500;
const LONE_NUMBER = /^[-+]?(\d[\d.]*)?(,\d+)?(e[-+]?\d+)?$/i;

/** A space means any run of blanks, and an empty string that there is one column. */
export function delimiterOf(head: string): string {
  const hinted = /^"?sep=(.)/i.exec(head)?.[1];
  if (hinted) return hinted;
  const lines = head
    .replace(/"[^"]*"/g, 'q')
    .split(/[\r\n]+/, SAMPLE_LINES)
    .filter((line) => line.trim() !== '' && !line.startsWith('```'));
  const commas = usage(lines, ',');
  const [other] = ['\t', ';', '|'].map((mark) => usage(lines, mark)).sort((a, b) => b.lines - a.lines);
  if (other && other.lines > 0 && other.lines >= Math.min(lines.length / 4, commas.lines)) {
    // Commas may be decimal marks, so they win only with more lines, more cells, and a use outside numbers.
    const outsideNumbers = lines.filter((line) => /\D,|,[^\d ]/.test(line)).length > lines.length / 2;
    const commasWin = commas.lines > other.lines && commas.typical > other.typical && outsideNumbers;
    return commasWin || other.lines < commas.lines / 2 ? ',' : other.mark;
  }
  if (isListWithDecimalCommas(lines)) return '';
  if (commas.lines > 0 && commas.lines >= lines.length / 4) return ',';
  return lines.filter((line) => /\d\s+[-+]?[\d.]+(e[-+]?\d+)?\s*$/i.test(line)).length > lines.length / 2
    ? ' '
    : '';
}

function usage(lines: string[], mark: string): { mark: string; lines: number; typical: number } {
  const counts = lines.map((line) => line.split(mark).length - 1).filter((count) => count > 0);
  return { mark, lines: counts.length, typical: counts.sort((a, b) => a - b)[counts.length >> 1] ?? 0 };
}

/** `0,25` is one number, unless a heading has the comma too or what stands before it counts up like a clock. */
function isListWithDecimalCommas(lines: string[]): boolean {
  const trimmed = lines.map((line) => line.trim());
  const first = trimmed.findIndex((line) => LONE_NUMBER.test(line));
  const numbers = trimmed.filter((line) => LONE_NUMBER.test(line));
  if (first < 0 || numbers.length < 0.9 * (lines.length - first) || trimmed[first - 1]?.includes(','))
    return false;
  const wholes = numbers.map((line) => parseFloat(line));
  const rises = wholes.filter((whole, i) => whole > (wholes[i - 1] ?? -1)).length;
  return rises < 0.9 * wholes.length && !wholes.every((whole) => whole > 1e8);
}
