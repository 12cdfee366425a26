// Compiles the C of the examples, tests and benchmarks to the .wasm files beside it: `pnpm build:kernels`.
// Those are committed, so that nothing else needs a compiler. It needs Debian's clang-19 and lld-19, and for one
// test clang-14 and lld-14.

import { execFileSync } from 'node:child_process';
import { chmodSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const inRepository = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

/** As docs/kernels.md has them. */
const FLAGS = `--target=wasm32 -O2 -fPIC -msimd128 -matomics -mbulk-memory -nostdlib -fvisibility=default
  -Wl,--experimental-pic,-shared,--shared-memory,--max-memory=2147483648,--allow-undefined`.split(/\s+/);

const BENCH = 'packages/bench/src/tasks';
const FIXTURES = 'packages/core/test/fixtures/kernels';
const replacing = (...pairs) =>
  pairs.reduce((flags, [old, next]) => flags.map((flag) => flag.replace(old, next)), FLAGS);

/** By binary: its source, its flags, and its compiler if that is not clang-19. */
export const KERNELS = {
  'examples/edges/edges.wasm': ['examples/edges/edges.c', FLAGS],
  // An ordinary module, for a memory of its own.
  [`${BENCH}/edges-private.wasm`]: [
    'examples/edges/edges.c',
    replacing([/-Wl.*/, '-Wl,--no-entry,--export-all'], ['-fPIC', '-fno-PIC']),
  ],
  [`${BENCH}/costs.wasm`]: [`${BENCH}/costs.c`, FLAGS],
  [`${FIXTURES}/main.wasm`]: [`${FIXTURES}/main.c`, FLAGS],
  [`${FIXTURES}/main-2.wasm`]: [`${FIXTURES}/main.c`, [...FLAGS, '-DVERSION=2']],
  [`${FIXTURES}/main-clang-14.wasm`]: [
    `${FIXTURES}/main.c`,
    [...replacing(['=wasm32', '=wasm32-unknown-emscripten']), '-nostdlibinc'],
    'clang-14',
  ],
  [`${FIXTURES}/imports.wasm`]: [`${FIXTURES}/imports.c`, FLAGS],
  [`${FIXTURES}/fixed.wasm`]: [
    `${FIXTURES}/tiny.c`,
    replacing(['--experimental-pic,-shared', '--no-entry,--import-memory']),
  ],
  [`${FIXTURES}/unshared.wasm`]: [`${FIXTURES}/tiny.c`, replacing([',--shared-memory', ''])],
  [`${FIXTURES}/small-memory.wasm`]: [`${FIXTURES}/tiny.c`, replacing(['2147483648', '1073741824'])],
};

export function compileKernel(source, output, flags = FLAGS, compiler = 'clang-19') {
  execFileSync(compiler, [...flags, '-Wall', '-Werror', source, '-o', output], {
    cwd: inRepository(''),
    stdio: 'inherit',
  });
  chmodSync(output, 0o644);
}

if (process.argv[1] === fileURLToPath(import.meta.url))
  for (const [binary, [source, ...how]] of Object.entries(KERNELS))
    compileKernel(source, inRepository(binary), ...how);
