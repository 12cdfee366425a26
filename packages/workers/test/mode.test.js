// That `pnpm test:wasm` gives `wasm: true` to the masters of these tests, and `pnpm test` does not.

import { expect, test } from 'vitest';
import { printing, runProgram, start } from './helpers.js';

const isWasm = import.meta.env.MODE === 'wasm';
const KERNEL = new URL('../../core/test/fixtures/kernels/main.wasm', import.meta.url).href;
const OUTCOME = isWasm ? 'loaded' : 'ERR_INVALID_ARGUMENT';

const tryKernel = ({ pool }, { loadKernel }, url) =>
  loadKernel(pool, url).then(
    () => 'loaded',
    (error) => error.code,
  );

test.each([true, false])('only in that mode can a task load a kernel, with threads: %s', async (threads) => {
  const { evaluate } = await start({ threads });
  expect(await evaluate(tryKernel, KERNEL)).toBe(OUTCOME);
});

test('so it is in a child program', async () => {
  const main = async ({ start, code }, { source, url }) => {
    const master = await start();
    console.log(await master.run('evaluate', code(source, url)));
    await master.quit();
  };
  const input = { source: String(tryKernel), url: KERNEL };
  expect(await runProgram(main, { input })).toEqual(printing(OUTCOME));
});
