// Installs and builds whatever is out of date in a checkout. It runs before any dependency exists.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const NOT_SOURCE = /(\.test\.tsx?$|[\\/](generated|fixtures|testing|node_modules)([\\/]|$))/;

process.chdir(root);
checkNodeVersion();
if (existsSync('tsconfig.build.json')) prepareCheckout();
else if (!existsSync('node_modules')) npm('install', '--ignore-scripts', '--omit=dev');

function prepareCheckout() {
  const lock = ['package-lock.json'];
  step('Installing dependencies', lock, 'node_modules/.flagfleet-stamp', () => {
    // With --installed, npm itself has just put the dependencies in place.
    if (!process.argv.includes('--installed')) npm('ci', '--ignore-scripts', '--include=dev');
  });
  if (existsSync('prisma/schema.prisma'))
    step(
      'Generating the database client',
      [...lock, 'prisma/schema.prisma'],
      'libs/db/src/generated/.stamp',
      () =>
        // Generating needs no schema engine, but Prisma downloads one unless this names a file.
        run(['node_modules/prisma/build/index.js', 'generate', '--no-hints'], {
          PRISMA_SCHEMA_ENGINE_BINARY: join(root, 'package.json'),
          CHECKPOINT_DISABLE: '1',
        }),
    );
  const config = ['tsconfig.json', 'tsconfig.build.json', 'nest-cli.json', 'prisma/schema.prisma'];
  const servers = ['libs', 'apps/cli', 'apps/headend', 'apps/simulator', 'bench', 'test/support'];
  step('Building the servers', [...lock, ...config, ...servers], 'dist/apps/.stamp', () => {
    for (const folder of ['apps', 'libs', 'bench', 'test'])
      rmSync(join('dist', folder), { recursive: true, force: true });
    run(['node_modules/@nestjs/cli/bin/nest.js', 'build']);
    writeDeclarations('apps/cli/src/api');
  });
  if (existsSync('apps/dashboard'))
    step('Building the dashboard', [...lock, 'apps/dashboard'], 'dist/dashboard/.stamp', () =>
      run(['node_modules/vite/bin/vite.js', 'build', 'apps/dashboard', '--logLevel', 'warn']),
    );
}

/** Does the work unless the stamp shows that it was done on these very inputs. */
function step(title, inputs, stampFile, work) {
  const hash = createHash('sha256');
  for (const file of inputs.filter(existsSync).flatMap(filesUnder).sort())
    hash.update(file).update(readFileSync(file));
  const stamp = hash.digest('hex');
  if (existsSync(stampFile) && readFileSync(stampFile, 'utf8') === stamp) return;
  console.error(`${title}...`);
  rmSync(stampFile, { force: true });
  work();
  mkdirSync(dirname(stampFile), { recursive: true });
  writeFileSync(stampFile, stamp);
}

/** The package's API spells out its own types, so they are written file by file, without a type check. */
function writeDeclarations(folder) {
  if (!existsSync(folder)) return;
  const ts = createRequire(import.meta.url)('typescript');
  for (const fileName of filesUnder(folder)) {
    const { outputText, diagnostics } = ts.transpileDeclaration(readFileSync(fileName, 'utf8'), { fileName });
    const [problem] = diagnostics ?? [];
    if (problem) throw new Error(`${fileName}: ${ts.flattenDiagnosticMessageText(problem.messageText, ' ')}`);
    writeFileSync(join('dist', fileName.replace(/\.ts$/, '.d.ts')), outputText);
  }
}

function filesUnder(path) {
  if (/\.\w+$/.test(path)) return [path];
  return readdirSync(path, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => relative(root, join(entry.parentPath, entry.name)))
    .filter((file) => !NOT_SOURCE.test(file));
}

function npm(...args) {
  const quiet = ['--no-audit', '--no-fund', '--loglevel=error'];
  const cli = process.env.npm_execpath;
  if (cli?.endsWith('npm-cli.js')) run([cli, ...args, ...quiet]);
  else run([...args, ...quiet], {}, 'npm');
}

/** A tool's output goes to stderr, so that stdout holds only what the command after it prints. */
function run(args, env = {}, program = process.execPath) {
  const { status, error } = spawnSync(program, args, {
    stdio: ['ignore', 2, 2],
    env: { ...process.env, ...env },
  });
  if (status === 0) return;
  console.error(`Set-up failed at: ${args.join(' ')}${error ? ` (${error.message})` : ''}`);
  process.exit(1);
}

function checkNodeVersion() {
  const [major, minor] = process.versions.node.split('.').map(Number);
  if (major > 20 || (major === 20 && minor >= 19)) return;
  console.error(`Flagfleet needs Node.js 20.19 or later; this is ${process.versions.node}.`);
  process.exit(1);
}
