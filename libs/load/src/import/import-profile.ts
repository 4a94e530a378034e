/** Reads a load file of any supported format into a profile: layout, then channels, then series, then one profile. */
import { DAY_MS, InputError, isoTime, quoted } from '@app/core';
import { openDocument } from '@app/table';
import type { Profile } from '../profile/profile.js';
import { Attempt, type ImportOptions, ambiguous, option } from './attempt.js';
import type { Channel } from './channel.js';
import { Reread } from './columns/cells.js';
import { readGreenButton } from './layouts/green-button.js';
import { readTable } from './layouts/table-layout.js';
import { assemble, totalsOf } from './series/assemble.js';
import { type Layered, layered } from './series/layers.js';
import { type ProfileSummary, type Spelling, formatKWh } from './summary.js';

export const MAX_PROFILE_BYTES = 256 * 2 ** 20;
const MAX_SPAN_MS = 36_525 * DAY_MS;

/** A file's bytes, or a way to stream them, perhaps more than once. Whoever streams keeps to the limit. */
type ProfileSource = Uint8Array | (() => AsyncIterable<Uint8Array>);

export interface ImportedProfile {
  profile: Profile;
  summary: ProfileSummary;
  spelling: Spelling;
}

/** Throws an InputError that names the cause and, where one would help, the option to give. */
export async function importProfile(
  file: ProfileSource,
  options: ImportOptions = {},
): Promise<ImportedProfile> {
  if (file instanceof Uint8Array && file.length > MAX_PROFILE_BYTES)
    throw new InputError(
      'too-large',
      `the file is over the limit of ${MAX_PROFILE_BYTES / 2 ** 20} MiB; split it by time or by meter`,
    );
  const attempt = new Attempt(options);
  try {
    return finish(layered(await readChannels(file, attempt), attempt), attempt);
  } catch (error) {
    if (!(error instanceof Reread)) throw error;
    const again = await importProfile(file, { ...options, ...error.settled });
    again.summary.warnings.push(...attempt.warnings);
    again.summary.warnings = [...new Set(again.summary.warnings)];
    return again;
  }
}

async function readChannels(file: ProfileSource, attempt: Attempt): Promise<Channel[]> {
  const { options, findings } = attempt;
  const document = await openDocument(file instanceof Uint8Array ? file : file(), options);
  const { format, encoding, delimiter, sheet, otherSheets = [] } = document;
  Object.assign(attempt.spelling, { format, encoding, delimiter, sheet });
  if (otherSheets.length > 0 && options.sheet === undefined)
    attempt.warn(
      `Read ${quoted(sheet ?? '')}, the largest of ${otherSheets.length + 1} sheets or files; for another give ${option('sheet')}.`,
    );
  if (document.format !== 'xml') return readTable(document, attempt);
  findings.layout = 'green-button';
  return readGreenButton(document.text, attempt);
}

function finish({ layers, channels, gaps, filled }: Layered, attempt: Attempt): ImportedProfile {
  const { options, findings, preset } = attempt;
  const startMs = Math.min(...layers.active.map(({ edgesMs }) => edgesMs[0] ?? Infinity));
  const endMs = Math.max(...layers.active.map(({ edgesMs }) => edgesMs.at(-1) ?? -Infinity));
  if (endMs - startMs > MAX_SPAN_MS)
    throw ambiguous('the readings span more than the limit of 100 years', 'step');
  const { importWh, exportWh } = totalsOf(layers.active);
  const annualWh = ((importWh || exportWh) * 365 * DAY_MS) / (endMs - startMs);
  if (options.annualKWh && annualWh === 0)
    throw new InputError('no-energy', 'the file has no energy to scale to annualKWh');
  const scale = options.annualKWh ? (options.annualKWh * 1000) / annualWh : 1;
  const profile = assemble(layers, findings.zone ?? 'UTC', scale);
  const first = gaps.sort((a, b) => a.startMs - b.startMs).slice(0, 20);
  const summary: ProfileSummary = {
    importKWh: formatKWh(scale * importWh),
    exportKWh: formatKWh(scale * exportWh),
    start: isoTime(startMs),
    end: isoTime(endMs),
    warnings: [...attempt.warnings],
    peakKW: formatKWh(Math.round(profile.importWatts.reduce((most, watts) => Math.max(most, watts), 0))),
    intervals: profile.importWatts.length,
    ...(preset && { preset: preset.name }),
    ...findings,
    channels,
    gaps: {
      count: gaps.length,
      filledImportKWh: formatKWh(scale * filled.importWh),
      filledExportKWh: formatKWh(scale * filled.exportWh),
      first: first.map(({ channel, filledBy, ...span }) => ({
        channel,
        start: isoTime(span.startMs),
        end: isoTime(span.endMs),
        filledBy,
      })),
    },
  };
  return { profile, summary, spelling: attempt.spelling };
}
