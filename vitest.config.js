import { defineConfig } from 'vitest/config';

export default defineConfig(({ mode }) => ({
  // The tests' own `using` declarations need compiling for Node 20.
  oxc: { target: 'node20' },
  test: {
    // System tests need Chromium, Redis or the npm registry, so each has a script of its own.
    include:
      mode === 'system' ? ['test/system/*.test.js'] : ['{packages/*/test,examples/test,test}/*.test.{js,ts}'],
    // Many tests wait for threads and timers, so no core needs to stay free.
    maxWorkers: '100%',
    testTimeout: 60_000,
    hookTimeout: 60_000,
    // Worker tests use the built package, which Node must load itself for threads to share its code.
    server: { deps: { external: [/\/dist\//, /\/fixtures\//] } },
  },
}));
