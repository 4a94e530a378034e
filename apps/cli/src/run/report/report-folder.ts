/** The folder that takes a run's three files. */
import { constants } from 'node:fs';
import { access, mkdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { FlagfleetError, InputError, messageOf } from '@app/core';
import type { RunReport } from '../types.js';
import { junitOf } from './junit.js';
import { pageOf } from './page.js';

const FILES: Record<string, (report: RunReport) => string> = {
  'report.json': (report) => `${JSON.stringify(report, null, 2)}\n`,
  'junit.xml': junitOf,
  'report.html': pageOf,
};

/** Removes an earlier run's files, so that a run that breaks off cannot pass by them. Other files stay. */
export async function prepareReportFolder(folder: string): Promise<void> {
  try {
    await mkdir(folder, { recursive: true });
    await access(folder, constants.W_OK);
    for (const name of Object.keys(FILES)) await rm(join(folder, name), { force: true });
  } catch (error) {
    throw new InputError(
      'bad-folder',
      `--report must name a folder that can be written: ${messageOf(error)}`,
    );
  }
}

export async function writeReport(folder: string, report: RunReport): Promise<void> {
  for (const [name, textOf] of Object.entries(FILES))
    await writeFile(join(folder, name), textOf(report)).catch((error: unknown) => {
      throw new FlagfleetError('bad-folder', `cannot write the report: ${messageOf(error)}`);
    });
}
