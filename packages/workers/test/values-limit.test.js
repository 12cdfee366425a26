import { expect, test } from 'vitest';
import { printing, runProgram } from './helpers.js';

test('a value of too many objects is refused, and the error names the limit', async () => {
  async function main({ start }) {
    const master = await start();
    // The list is the one too many.
    const list = [];
    while (list.length < 2 ** 24) list.push([]);
    await master.run('echo', list).catch(({ code, message }) => console.log(code, message));
    console.log(await master.run('echo', 1));
    await master.quit();
  }
  expect(await runProgram(main, { flags: ['--max-old-space-size=4096'] })).toEqual(
    printing(expect.stringMatching(/^ERR_NOT_CLONEABLE .* more than 16,777,216 objects/), '1'),
  );
}, 240_000);
