import { defineConfig } from 'vitest/config';

/** Suites that drive real processes. Their time limits only end a hang; they measure nothing. */
const processSuite = (name: string) => ({
  extends: true as const,
  test: { name, include: [`test/${name}/**/*.test.ts`], testTimeout: 240_000, hookTimeout: 240_000 },
});

export default defineConfig({
  resolve: { tsconfigPaths: true },
  test: {
    maxWorkers: 2,
    projects: [
      {
        extends: true,
        test: {
          name: 'unit',
          include: ['{apps,libs,bench}/**/*.test.{ts,tsx}'],
          testTimeout: 120_000,
          hookTimeout: 120_000,
        },
      },
      ...['e2e', 'field', 'interop', 'browser', 'package'].map(processSuite),
    ],
  },
});
