// What a cancelled call leaves behind, for itself and for the calls after it.

import { expect, test } from 'vitest';
import { code, rejection, start } from './helpers.js';

test('a call gets its own result after other calls were withdrawn from blocked workers', async () => {
  const { master, note, noted } = await start({ workers: 2, concurrency: 4 });
  const blockLater = ({ cycle }, { note, noted, blockUntil }) =>
    void noted('block').then(() => note('blocked') ?? blockUntil(`open ${cycle.worker}`));
  await master.run('echo');
  await master.broadcast('evaluate', code(blockLater));
  note('block');
  await noted('blocked', 2);
  const controllers = [new AbortController(), new AbortController()];
  const withdrawn = ['alice', 'bob'].map((name, i) =>
    rejection(master.run('echo', name, { signal: controllers[i].signal })),
  );
  for (const controller of controllers) controller.abort('enough');
  const calls = ['carol', 'dave'].map((name) => master.run('echo', name));
  note('open 0');
  await Promise.race(calls);
  note('open 1');
  expect(await Promise.all([...withdrawn, ...calls])).toEqual(['enough', 'enough', 'carol', 'dave']);
});
