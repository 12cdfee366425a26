import { defineConfig } from 'vitest/config';

// They have a script of their own, which keeps `pnpm test` within two minutes on two cores.
const LONG = [
  'packages/core/test/{copies-into-a-pool,debug-{finds-wrong-writes,limits},kernel-malloc,overlapping-ends}.test.js',
  'packages/core/test/{random-sequences,table-matches-a-map}.test.js',
  'packages/workers/test/{barrier-schedules,changed-runtime,debug-mode,order,process,simulator,structs,tables}.test.js',
  'packages/workers/test/{teams-{failures,placement,same-bits},values-{limit,match-structured-clone},wasm-*}.test.js',
  'packages/workers/test/team-{arrays,output-matches-serial}.test.js',
  'packages/workers/test/zones-{bounded,interrupted,match-a-map,reload,threads}.test.js',
  'packages/bench/test/*.test.js',
  'packages/cli/test/{bench,bench-*,recording,trace-*}.test.js',
  'examples/test/{edges,heat,http-server,kd-tree}.test.js',
  'test/{docs,types}.test.js',
];
const FILES = {
  test: { include: ['{packages/*/test,examples/test,test}/*.test.{js,ts}'], exclude: LONG },
  long: { include: LONG },
  // The tests of masters once more, each with `wasm: true`. See packages/workers/test/fixtures/mode.js.
  wasm: {
    include: ['packages/workers/test/*.test.js'],
    exclude: [
      '**/{barrier-schedules,simulator,zones,zones-{bounded,interrupted,match-a-map,memory-order,threads}}.test.js',
      // They give the option themselves.
      '**/{kernels,wasm-*}.test.js',
    ],
    env: { CYCLEPOOL_TEST_WASM: '1' },
  },
  // These need Chromium, Redis, clang or the npm registry, so each has a script of its own.
  system: { include: ['test/system/*.test.js'] },
};

export default defineConfig(({ mode }) => ({
  // The tests' own `using` declarations need compiling for Node 20.
  oxc: { target: 'node20' },
  test: {
    ...FILES[mode],
    // Many tests wait for threads and timers, so no core needs to stay free.
    maxWorkers: '100%',
    testTimeout: 60_000,
    hookTimeout: 60_000,
    // Worker tests use the built package, which Node must load itself for threads to share its code.
    server: { deps: { external: [/\/dist\//, /\/fixtures\//] } },
  },
}));
