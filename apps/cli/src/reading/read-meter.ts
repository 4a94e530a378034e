/** Carries out `flagfleet read`. */
import { quoted } from '@app/core';
import { type DataValue, FlagError, isStandardAddress, type MeterTarget, type Readout } from '@app/flag';
import { MeterLink, parseEndpoint, type ProgrammingSession } from '@app/link';
import {
  type Findings,
  findingsJson,
  findingsText,
  printJson,
  printTrace,
  readoutText,
  warn,
} from './output.js';
import { planRead, type ReadFlags, type ReadPlan } from './read-plan.js';

export async function readMeter(endpointText: string, flags: ReadFlags): Promise<void> {
  const endpoint = parseEndpoint(endpointText);
  const { target, programming } = planRead(flags, Date.now());
  if (target.address !== '' && !isStandardAddress(target.address))
    warn(
      `the standard allows only letters, digits and spaces in an address; ${quoted(target.address)} is sent as it is`,
    );
  const link = new MeterLink(endpoint, { trace: flags.trace ? printTrace : undefined, warn });
  try {
    if (programming) await program(link, target, programming, flags);
    else await readout(link, target, flags);
  } finally {
    await link.close();
  }
}

async function readout(link: MeterLink, target: MeterTarget, flags: ReadFlags): Promise<void> {
  const print = (result: Readout) => (flags.json ? printJson(result) : console.log(readoutText(result)));
  try {
    print(await link.readout(target));
  } catch (error) {
    if (error instanceof FlagError && error.rejected) print(error.rejected);
    throw error;
  }
}

/** One refusal does not cost the other answers: they are printed, and the command then fails. */
async function program(
  link: MeterLink,
  target: MeterTarget,
  { registers, range }: NonNullable<ReadPlan['programming']>,
  flags: ReadFlags,
): Promise<void> {
  const refusals: FlagError[] = [];
  const unlessRefused = <Result>(asked: Promise<Result>) =>
    asked.catch((error: unknown) => {
      if (!(error instanceof FlagError) || !['error-reply', 'bad-data'].includes(error.code)) throw error;
      refusals.push(error);
      return undefined;
    });
  const findings = await link.program(target, async (session: ProgrammingSession): Promise<Findings> => {
    const values: DataValue[][] = [];
    for (const id of registers) values.push((await unlessRefused(session.read(id))) ?? []);
    const periods = flags.profile ? await unlessRefused(session.profile(range)) : undefined;
    const logbook = flags.logbook ? await unlessRefused(session.logbook(range)) : undefined;
    return { identification: session.identification, check: 'ok', values: values.flat(), periods, logbook };
  });
  const last = refusals.pop();
  if (!last || findings.values.length > 0 || findings.periods || findings.logbook) {
    if (flags.json) printJson(findingsJson(findings, target.dialect));
    else console.log(findingsText(findings, target.dialect));
  }
  for (const { message } of refusals) warn(message);
  if (last) throw last;
}
