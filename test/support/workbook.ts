/** Builds small xlsx workbooks for tests. */
import { strToU8, zipSync } from 'fflate';

/** A Date is stored as a day number in a date format, as a spreadsheet does. Other styles: 2 h:mm, 3 00000000. */
export type Cell = string | number | Date | { number: number; style: 2 | 3 };

const STYLES =
  '<styleSheet><numFmts><numFmt numFmtId="164" formatCode="dd\\.mm\\.yyyy hh:mm"/>' +
  '<numFmt numFmtId="165" formatCode="00000000"/></numFmts><cellStyleXfs><xf numFmtId="0"/></cellStyleXfs>' +
  '<cellXfs><xf numFmtId="0"/><xf numFmtId="164"/><xf numFmtId="20"/><xf numFmtId="165"/></cellXfs></styleSheet>';

export function workbookOf(sheets: Record<string, Cell[][]>): Uint8Array {
  const strings: string[] = [];
  const cellXml = (cell: Cell, column: number, row: number) => {
    const at = `r="${columnName(column)}${row + 1}"`;
    if (cell === '') return '';
    if (typeof cell === 'string') return `<c ${at} t="s"><v>${strings.push(cell) - 1}</v></c>`;
    if (typeof cell === 'number') return `<c ${at}><v>${cell}</v></c>`;
    if (cell instanceof Date) return `<c ${at} s="1"><v>${cell.getTime() / 86_400_000 + 25_569}</v></c>`;
    return `<c ${at} s="${cell.style}"><v>${cell.number}</v></c>`;
  };
  const files: Record<string, string> = { 'xl/styles.xml': STYLES };
  let [listed, related] = ['', ''];
  for (const [index, [name, rows]] of Object.entries(sheets).entries()) {
    const xml = rows.map(
      (cells, row) => `<row r="${row + 1}">${cells.map((cell, i) => cellXml(cell, i, row)).join('')}</row>`,
    );
    files[`xl/worksheets/sheet${index}.xml`] =
      `<worksheet><sheetData>${xml.join('')}</sheetData></worksheet>`;
    listed += `<sheet name="${name}" r:id="rId${index}"/>`;
    related += `<Relationship Id="rId${index}" Target="worksheets/sheet${index}.xml"/>`;
  }
  files['xl/workbook.xml'] = `<workbook xmlns:r="urn:r"><sheets>${listed}</sheets></workbook>`;
  files['xl/_rels/workbook.xml.rels'] = `<Relationships>${related}</Relationships>`;
  const items = strings.map(
    (text) => `<si><t>${text.replaceAll('&', '&amp;').replaceAll('<', '&lt;')}</t></si>`,
  );
  files['xl/sharedStrings.xml'] = `<sst>${items.join('')}</sst>`;
  return zipSync(Object.fromEntries(Object.entries(files).map(([name, xml]) => [name, strToU8(xml)])));
}

function columnName(column: number): string {
  return (
    (column >= 26 ? columnName(Math.floor(column / 26) - 1) : '') + String.fromCharCode(65 + (column % 26))
  );
}
