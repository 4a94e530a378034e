/** A load file's summary for people, with a plot. */
import { printable } from '@app/core';
import { type ImportedProfile, type PreviewPoint, previewOf } from '@app/load';

const PLOT_ROWS = 8;
const AXIS_WIDTH = 11;
const DELIMITER_NAMES: Record<string, string> = {
  '\t': 'tabs',
  ' ': 'spaces',
  ',': 'commas',
  ';': 'semicolons',
  '': 'one column',
};
const ZONE_NOTES = {
  option: 'as given',
  file: 'as the file says',
  preset: 'from the preset',
  default: 'assumed; --zone changes it',
  offsets: 'for looping only; each time has its own offset',
};
const STAMP_NOTES = {
  start: 'stamped at the start',
  end: 'stamped at the end',
  both: 'start and end given',
  point: 'at instants',
};

export function profileReport(imported: ImportedProfile, columns: number): string {
  const { profile, summary } = imported;
  const width = Math.max(44, Math.min(columns, 120) - AXIS_WIDTH - 2);
  const facts = factsOf(imported).map(([title, text]) => `${title.padEnd(10)}${text}`);
  const days = [summary.start, summary.end].map((time) => time.slice(0, 16).replace('T', ' '));
  const axis = `${' '.repeat(AXIS_WIDTH + 1)}${(days[0] ?? '').padEnd(width - 20)}${days[1] ?? ''} UTC`;
  const warnings = summary.warnings.map((warning) => `Warning: ${warning}`);
  const lines = [
    ...facts,
    '',
    ...plot(previewOf(profile, width)),
    axis,
    ...(warnings.length > 0 ? ['', ...warnings] : []),
  ];
  return lines.map(printable).join('\n');
}

function factsOf({ summary, spelling }: ImportedProfile): [string, string][] {
  const { layout, preset, order, gaps } = summary;
  const { format, encoding, delimiter, sheet, decimal, dateOrder } = spelling;
  const list = (...parts: (string | false | undefined)[]) => parts.filter(Boolean).join(', ');
  const separator =
    delimiter === undefined ? undefined : (DELIMITER_NAMES[delimiter] ?? `delimiter ${delimiter}`);
  const facts: [string, string][] = [
    ['File', list(format, encoding, separator, sheet && `sheet ${sheet}`, decimal && `decimal ${decimal}`)],
    [
      'Layout',
      list(
        layout,
        preset && `preset ${preset}`,
        summary.meter && `meter ${summary.meter}`,
        summary.dayFactor === 'bdew' && "BDEW's day factor",
      ),
    ],
    ['Time', list(summary.timeColumns?.join(' + '), dateOrder, order?.replace('-', ' '))],
    ...summary.channels.map(({ role, name, unit, meaning, step, stamp }): [string, string] => [
      'Column',
      `${name}: ${list(role, `unit ${unit}`, role !== 'voltage' && meaning, `step ${step}`, STAMP_NOTES[stamp])}`,
    ]),
    ['Zone', `${summary.zone ?? 'UTC'} (${ZONE_NOTES[summary.zoneFrom ?? 'default']})`],
    ['Span', `${summary.start} to ${summary.end}, ${summary.intervals} intervals`],
    [
      'Gaps',
      gaps.count === 0
        ? 'none'
        : `${gaps.count}, filled with ${gaps.filledImportKWh} kWh of import and ${gaps.filledExportKWh} kWh of export`,
    ],
    ...gaps.first
      .slice(0, 5)
      .map(({ channel, start, end, filledBy }): [string, string] => [
        '',
        `${start} to ${end} (${filledBy}), ${channel}`,
      ]),
    ['Import', `${summary.importKWh} kWh, peak ${summary.peakKW} kW`],
    ['Export', `${summary.exportKWh} kWh`],
  ];
  return facts.filter(([, text]) => text !== '');
}

/** Import rises from the zero line and export hangs from it, on one scale. */
function plot(points: PreviewPoint[]): string[] {
  const mostIn = Math.max(...points.map((point) => point.importWatts));
  const mostOut = Math.max(...points.map((point) => point.exportWatts));
  const rowWatts = (mostIn + mostOut || 1) / PLOT_ROWS;
  const rows = (most: number, blocks: string, wattsOf: (point: PreviewPoint) => number) =>
    Array.from({ length: Math.ceil(most / rowWatts - 1e-6) }, (_, row) =>
      points
        .map((point) =>
          blocks.charAt(
            Math.round(Math.max(0, Math.min(1, wattsOf(point) / rowWatts - row)) * (blocks.length - 1)),
          ),
        )
        .join(''),
    );
  const above = rows(mostIn, ' ▁▂▃▄▅▆▇█', (point) => point.importWatts).reverse();
  const below = rows(mostOut, ' ▀█', (point) => point.exportWatts);
  const label = (rowCount: number) => `${Number(((rowCount * rowWatts) / 1000).toPrecision(3))} kW`;
  const line = (text: string, row: string) => `${text.padStart(AXIS_WIDTH - 1)} │${row}`.trimEnd();
  return [
    ...above.map((row, i) => line(i === 0 ? label(above.length) : '', row)),
    `${'0'.padStart(AXIS_WIDTH - 1)} ┼${'─'.repeat(points.length)}`,
    ...below.map((row, i) => line(i === below.length - 1 ? label(-below.length) : '', row)),
  ];
}
