import { builtinModules } from 'node:module';
import js from '@eslint/js';
import reactHooks from 'eslint-plugin-react-hooks';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

/** What each part may import. See docs/architecture.md for the reasons. */
const IMPORTS = {
  'libs/core': [],
  'libs/table': ['core'],
  'libs/flag': ['core'],
  'libs/link': ['core', 'flag'],
  'libs/load': ['core', 'table'],
  'libs/meter': ['core', 'flag', 'load'],
  'libs/scenario': ['core', 'flag', 'load', 'meter', 'table'],
  'libs/audit': ['core', 'table'],
  'libs/db': ['core'],
  'libs/server': ['core'],
  'apps/simulator': ['core', 'flag', 'link', 'load', 'meter', 'scenario', 'server', 'table'],
  'apps/headend': ['audit', 'core', 'db', 'flag', 'link', 'server', 'table'],
};

/** These know nothing of Nest, sockets, files, the wall clock or unseeded randomness. */
const PURE = ['libs/core', 'libs/flag', 'libs/meter', 'libs/audit'];
const IO_MODULES = builtinModules
  .filter((name) => name !== 'buffer')
  .flatMap((name) => [name, `node:${name}`]);

function boundary([folder, allowed]) {
  const pure = PURE.includes(folder);
  const patterns = [
    {
      group: ['@app/*', ...allowed.map((name) => `!@app/${name}`)],
      message: `${folder} may import only: ${allowed.join(', ') || 'nothing of ours'}.`,
    },
    {
      regex: '^(\\.\\./)+((apps|libs)/|[a-z]+/src/)',
      message: 'Reach another app or lib by its @app/ name.',
    },
  ];
  if (pure) patterns.push({ group: ['@nestjs/*', 'serialport', 'ws'], message: `${folder} does no I/O.` });
  const paths = pure ? IO_MODULES.map((name) => ({ name, message: `${folder} does no I/O.` })) : [];
  return {
    files: [`${folder}/**/*.ts`],
    ignores: ['**/*.test.ts', '**/testing/**'],
    rules: { 'no-restricted-imports': ['error', { patterns, paths }] },
  };
}

export default defineConfig(
  { ignores: ['dist', '.flagfleet', 'libs/db/src/generated'] },
  js.configs.recommended,
  tseslint.configs.strictTypeChecked,
  {
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      eqeqeq: 'error',
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      '@typescript-eslint/no-extraneous-class': ['error', { allowWithDecorator: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: true },
      ],
    },
  },
  Object.entries(IMPORTS).map(boundary),
  {
    files: [...PURE, 'libs/load'].map((folder) => `${folder}/**/*.ts`),
    ignores: ['**/*.test.ts'],
    rules: {
      'no-restricted-properties': [
        'error',
        { object: 'Date', property: 'now', message: 'Take the time as an argument.' },
        { object: 'Math', property: 'random', message: 'Draw from a seeded stream.' },
      ],
      'no-restricted-globals': ['error', 'performance', 'process', 'fetch', 'setTimeout', 'setInterval'],
      'no-restricted-syntax': [
        'error',
        {
          selector: 'NewExpression[callee.name="Date"][arguments.length=0]',
          message: 'Take the time as an argument.',
        },
      ],
    },
  },
  {
    files: ['apps/dashboard/**/*.{ts,tsx}'],
    extends: [reactHooks.configs.flat.recommended],
    // This rule only says what React Compiler would skip, and the dashboard is built without it.
    rules: { 'react-hooks/incompatible-library': 'off' },
  },
  {
    files: ['**/*.mjs'],
    extends: [tseslint.configs.disableTypeChecked],
    languageOptions: { globals: { console: 'readonly', process: 'readonly', URL: 'readonly' } },
  },
);
