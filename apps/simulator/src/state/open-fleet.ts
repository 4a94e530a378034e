/** Gathers what a fleet starts from: its scenario alone, or what its data folder has kept. */
import { InputError, quoted } from '@app/core';
import { fileSpecsOf } from '@app/load';
import { type ClockState, type FleetBasis, ProblemsError, startClock } from '@app/scenario';
import { loadOf } from '../loads/load-of.js';
import type { ProfileLibrary } from '../loads/profile-library.js';
import type { ScenarioSource } from '../scenario-source.js';
import { type JournalEntry, type StoredFile, readJournal } from './journal.js';
import { type SavedFleet, type StateFolder, sha256Of } from './state-folder.js';

export interface OpenedFleet {
  readonly basis: FleetBasis;
  /** The scenario's own changes, then the journal. */
  readonly entries: JournalEntry[];
  readonly clock: ClockState;
  /** Whether the clock has been running since its anchor, and does not wait for the fleet to be ready. */
  readonly realTime: boolean;
  readonly resumed: boolean;
}

export async function openFleet(
  source: ScenarioSource,
  library: ProfileLibrary,
  folder: StateFolder | undefined,
  fresh = false,
): Promise<OpenedFleet> {
  const saved = fresh ? undefined : folder?.readFleet();
  return folder && saved ? resume(source, library, folder, saved) : begin(source, library, folder);
}

async function begin(
  source: ScenarioSource,
  library: ProfileLibrary,
  folder?: StateFolder,
): Promise<OpenedFleet> {
  const { fleet, settings } = source.scenario;
  const files = await readLoadFiles(source, library);
  const realTime = settings.clock.speed === 1 && settings.clock.start === undefined;
  const clock = startClock(
    fleet.basis.startMs,
    realTime ? fleet.basis.startMs : Date.now(),
    settings.clock.speed,
  );
  if (folder) {
    folder.clear();
    for (const [file, bytes] of files) folder.writeFile(file, bytes);
    folder.writeClock(clock, true);
    folder.writeFleet({ scenario: source.hash, fleet, files: [...files.keys()] });
  }
  return { basis: fleet.basis, entries: [...fleet.changes], clock, realTime, resumed: false };
}

/** Also makes each group's load once, so that a worker never meets one that it cannot make. */
async function readLoadFiles(
  source: ScenarioSource,
  library: ProfileLibrary,
): Promise<Map<StoredFile, Buffer>> {
  const { basis, changes } = source.scenario.fleet;
  const files = new Map<StoredFile, Buffer>();
  for (const [place, { settings }] of changes.filter((change) => change.type === 'add-meters').entries()) {
    try {
      for (const { file: name } of fileSpecsOf(settings.load)) {
        if (library.find(name)) continue;
        const bytes = await source.readLoadFile(name);
        const file: StoredFile = { type: 'file', name, sha256: sha256Of(bytes), options: {} };
        library.checkRoomFor(bytes.length);
        library.add(file, bytes);
        files.set(file, bytes);
      }
      loadOf(
        settings.load,
        basis.startMs,
        settings,
        basis,
        await library.prepare(settings.load, settings.zone),
      );
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw source.located(new ProblemsError([{ path: ['groups', place, 'load'], message: error.message }]));
    }
  }
  return files;
}

async function resume(
  source: ScenarioSource,
  library: ProfileLibrary,
  folder: StateFolder,
  saved: SavedFleet,
): Promise<OpenedFleet> {
  await checkSameScenario(source, saved, folder.dataDir);
  const { basis, changes } = saved.fleet;
  const entries = [...changes, ...readJournal(folder.journalPath)];
  for (const entry of [...saved.files, ...entries]) {
    if (entry.type === 'file') library.add(entry, folder.readFile(entry));
    if (entry.type === 'add-meters') await library.prepare(entry.settings.load, entry.settings.zone);
    if (entry.type === 'set-load') await library.prepare(entry.load, basis.zone);
  }
  const clock = folder.readClock();
  return { basis, entries, clock, realTime: clock.speed === 1, resumed: true };
}

/** A load file that has gone is no matter, as the folder has its copy. One that has changed is. */
async function checkSameScenario(source: ScenarioSource, saved: SavedFleet, dataDir: string): Promise<void> {
  const refusal = (what: string) =>
    new InputError(
      'other-scenario',
      `the data folder ${dataDir} holds ${what}; choose another --data-dir, or erase it with --fresh`,
    );
  if (saved.scenario !== source.hash) throw refusal('another scenario');
  for (const { name, sha256 } of saved.files) {
    const bytes = await source.readLoadFile(name).catch(() => undefined);
    if (bytes && sha256Of(bytes) !== sha256) throw refusal(`this scenario with another ${quoted(name)}`);
  }
}
