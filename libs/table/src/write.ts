/** Writes CSV in which text stays text when a spreadsheet opens it. */

const FORMULA_START = /^'*\s*[=+\-@\t\r]/;
const NUMBER = /^-?\d+(\.\d+)?$/;
const NEEDS_CARE = /[",\r\n;\t]|^[\s=+\-@']|\s$/;

/**
 * One line, with its line end. A cell that a spreadsheet would run as a formula gets an apostrophe in front,
 * which our reader takes off again.
 */
export function csvLine(cells: readonly (string | number)[], lineEnd = '\n'): string {
  return cells.map(csvCell).join(',') + lineEnd;
}

export function withoutGuard(cell: string): string {
  return cell.startsWith("'") && FORMULA_START.test(cell) ? cell.slice(1) : cell;
}

function csvCell(cell: string | number): string {
  if (typeof cell === 'number') return String(cell);
  if (!NEEDS_CARE.test(cell) || NUMBER.test(cell)) return cell;
  return `"${FORMULA_START.test(cell) ? "'" : ''}${cell.replaceAll('"', '""')}"`;
}
