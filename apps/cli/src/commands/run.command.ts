/** `flagfleet run`: plays a scenario against a head-end, audits it, and gives a verdict for CI. */
import { basename, join } from 'node:path';
import { type Command, InvalidArgumentError } from 'commander';
import { FlagfleetError, MINUTE_MS, parseDuration, printable } from '@app/core';
import { type FleetFlags, addWorkerOptions, warn } from '../fleet-options.js';
import { Progress } from '../run/progress.js';
import { SCENARIO_HELP, readScenario } from '../scenario-argument.js';
import { accessOf, collectList, parsePort } from '../server-options.js';
import { stopSignal } from '../stop-signal.js';

interface RunFlags extends Omit<FleetFlags, 'dataDir' | 'fresh'> {
  report?: string;
  json?: boolean;
  external?: boolean;
  wait?: number;
  host?: string;
  port?: number;
  allowedHost?: string[];
}

const DEFAULT_WAIT_MS = 10 * MINUTE_MS;
const EXTERNAL_PORT = 3001;

export function register(program: Command): void {
  const command = program
    .command('run')
    .description('play a scenario on a scratch database, audit what was stored, and check its thresholds')
    .argument('<scenario>', SCENARIO_HELP)
    .option('--report <dir>', 'for report.json, junit.xml and report.html (default: in .flagfleet/reports)')
    .option('--json', 'print report.json in place of the summary');
  addWorkerOptions(command)
    .optionsGroup('For your own head-end:')
    .option('--external', "host the fleet alone, on the scenario's ports, and report what was read from it")
    .option('--wait <duration>', 'how long the clock waits for the first session (default: 10m)', parseWait)
    .option('--host <address>', 'address to listen on; beyond loopback it needs FLAGFLEET_TOKEN')
    .option('--port <port>', `port of the simulator's API (default: ${EXTERNAL_PORT})`, parsePort)
    .option('--allowed-host <name>', 'a name by which the API is reached (repeat for more)', collectList)
    .action(run);
}

async function run(argument: string, flags: RunFlags): Promise<void> {
  const source = await readScenario(argument);
  const { checkRunnable, runScenario } = await import('../run/run-scenario.js');
  const { prepareReportFolder, writeReport } = await import('../run/report/report-folder.js');
  const { summaryOf } = await import('../run/report/summary.js');
  const { external = false, host = '127.0.0.1', port = external ? EXTERNAL_PORT : 0 } = flags;
  checkRunnable(source, external);
  const folder = flags.report ?? join('.flagfleet', 'reports', basename(source.defaultDataDir));
  await prepareReportFolder(folder);

  const signal = stopSignal();
  const gatewayPort = flags.gatewayPort ?? (external ? undefined : 0);
  const report = await runScenario(source, {
    simulator: { ...flags, host, port, gatewayPort, access: accessOf(flags), warn },
    external: external ? { waitMs: flags.wait ?? DEFAULT_WAIT_MS } : undefined,
    progress: new Progress(),
    signal,
  }).catch((error: unknown) => {
    if (!signal.aborted) throw error;
  });
  if (!report) {
    console.error('flagfleet: stopped before the end, with no report');
    process.exitCode = 130;
    return;
  }

  const print = flags.json ? console.error : console.log;
  print(`\n${summaryOf(report)}\n`);
  if (flags.json) console.log(JSON.stringify(report, null, 2));
  await writeReport(folder, report);
  print(`Report: ${printable(join(folder, 'report.html'))}`);
  const failures = report.checks.filter(({ passed }) => !passed).map(({ name, text }) => `${name}: ${text}`);
  if (failures.length > 0) throw new FlagfleetError('threshold', `failed on ${failures.join('; ')}`);
}

function parseWait(text: string): number {
  const waitMs = parseDuration(text);
  if (waitMs === undefined) throw new InvalidArgumentError('Expected a duration such as 90s or 10m, or 0.');
  return waitMs;
}
