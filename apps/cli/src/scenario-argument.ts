/** The SCENARIO of a command: a file, or the name of one that comes with Flagfleet. */
import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { InputError, printable } from '@app/core';
import type { ScenarioSource } from '@app/simulator';

const SHIPPED = fileURLToPath(new URL('../../../../scenarios/', import.meta.url));

export const SCENARIO_HELP = 'a YAML or JSON file, or the name of a shipped scenario';

export async function readScenario(argument?: string): Promise<ScenarioSource> {
  const { ScenarioSource } = await import('@app/simulator');
  return ScenarioSource.read(argument === undefined ? join(SHIPPED, 'default.yaml') : pathOf(argument));
}

function pathOf(argument: string): string {
  const isName = /^[\w-]+$/.test(argument);
  if (!isName || (existsSync(argument) && !statSync(argument).isDirectory())) return argument;
  const names = readdirSync(SHIPPED).flatMap((file) =>
    file.endsWith('.yaml') ? [basename(file, '.yaml')] : [],
  );
  if (names.includes(argument)) return join(SHIPPED, `${argument}.yaml`);
  throw new InputError(
    'bad-file',
    `cannot read ${printable(argument)}: there is no such file, and the shipped scenarios are ${names.join(', ')}`,
  );
}
