/** `npm run bench`: runs the benchmarks in this folder, one after the other. */
import { readdirSync } from 'node:fs';
import { availableParallelism, cpus, loadavg, totalmem } from 'node:os';
import { Argument, Command, Option } from 'commander';
import type { Benchmark } from './harness/figures.js';
import { describeFigure } from './harness/print.js';

const SUFFIX = '.bench.js';
const ALL = readdirSync(new URL('.', import.meta.url))
  .filter((file) => file.endsWith(SUFFIX))
  .map((file) => file.slice(0, -SUFFIX.length));

await new Command('npm run bench --')
  .description('measure each figure beside its baseline; needs Linux and a machine that is otherwise idle')
  .addArgument(new Argument('[benchmarks...]', 'which to run (default: all)').choices(ALL))
  .addOption(new Option('--runs <n>', 'samples of each figure').choices(['1', '3', '5', '9']).default('3'))
  .action((names: string[], { runs }: { runs: string }) =>
    runAll(names.length > 0 ? names : ALL, Number(runs)),
  )
  .parseAsync();

async function runAll(names: string[], runs: number): Promise<void> {
  const memoryGiB = Math.round(totalmem() / 2 ** 30);
  console.log(
    `${availableParallelism()} cores of ${cpus()[0]?.model ?? 'an unknown CPU'}, ${memoryGiB} GiB, ` +
      `Node ${process.versions.node}, load average ${loadavg()[0]?.toFixed(2) ?? 'unknown'}`,
  );
  for (const name of names) {
    const { default: benchmark } = (await import(`./${name}${SUFFIX}`)) as { default: Benchmark };
    console.log(`\n${name}: ${benchmark.about}`);
    for (const figure of await benchmark.run(runs)) console.log(describeFigure(figure));
  }
}
