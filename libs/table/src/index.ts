export { type DateOrder, type DateReadings, chooseDateOrder, monthOf, weekdayNamed } from './dates.js';
export { decodeText } from './decode.js';
export { type Header, findHeader, headingKey } from './header.js';
export { type DecimalMark, DecimalSurvey, parseNumber } from './numbers.js';
export { type XmlDocument, openDocument, openTable } from './open.js';
export { type Stamp, parseStamp, stampOfNumber } from './stamps.js';
export type { ByteSource, Row, Table, TableOptions } from './table.js';
export { csvLine } from './write.js';
export { readXml } from './xml.js';
