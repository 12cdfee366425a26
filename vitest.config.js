import { defineConfig } from 'vitest/config';

export default defineConfig({
  // The tests' own `using` declarations need compiling for Node 20.
  oxc: { target: 'node20' },
  test: {
    include: ['packages/*/test/**/*.test.{js,ts}', 'examples/test/*.test.js', 'test/*.test.js'],
    testTimeout: 60_000,
    hookTimeout: 60_000,
    // Worker tests use the built package, which Node must load itself for threads to share its code.
    server: { deps: { external: [/\/dist\//, /\/fixtures\//] } },
  },
});
