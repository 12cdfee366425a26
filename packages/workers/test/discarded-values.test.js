// Ports and streams that were moved in a value that nobody gets are closed, so that their other ends hear.

import { expect, test } from 'vitest';
import { closed } from './call-kinds.js';
import { watched } from './fixtures/watched.js';
import { code, coded, collect, range, rejection, start } from './helpers.js';

/** Checks that objects which were handed out still work. */
async function expectOpen({ noted, lines }, [port]) {
  port.postMessage('still open');
  await noted('still open');
  expect(lines(/^closed 0/)).toEqual([]);
}

test.each(['run', 'borrow', 'stream'])('the input of a %s that is aborted in the queue', async (method) => {
  const rig = await start();
  const controller = new AbortController();
  const held = rig.master.run('hold', 'first');
  const transfer = watched(rig.journal, 'input');
  const call = rig.master[method]('echo', transfer, { transfer, signal: controller.signal });
  const failure = rejection(method === 'stream' ? call.next() : call);
  controller.abort('enough');
  expect([await failure, await closed(rig, 'input')]).toEqual(['enough', ['input']]);
  rig.note('open');
  await held;
});

test.each([
  ['that a stop finds in the queue', 'echo', 'stop', 'ERR_CLOSED'],
  ['to a task that does not exist', 'nothing', 'open', 'ERR_UNKNOWN_TASK'],
])('the input of a call %s', async (_, task, action, error) => {
  const rig = await start();
  rig.master.run('hold', 'first').catch(() => {});
  const transfer = watched(rig.journal, 'input');
  const call = rejection(rig.master.run(task, transfer, { transfer }));
  await (action === 'stop' ? rig.master.stop() : rig.note(action));
  expect([await call, await closed(rig, 'input')]).toMatchObject([coded(error), ['input']]);
});

test.each(['run', 'borrow', 'broadcast'])('the result of an aborted %s', async (method) => {
  const rig = await start();
  const controller = new AbortController();
  async function giveLate({ transfer }, { note, noted, watched }) {
    note('began');
    await noted('aborted');
    const objects = watched('result');
    transfer(...objects);
    return { objects };
  }
  const call = rejection(rig.master[method]('evaluate', code(giveLate), { signal: controller.signal }));
  await rig.noted('began');
  controller.abort('enough');
  rig.note('aborted');
  expect([await call, await closed(rig, 'result')]).toEqual(['enough', ['result']]);
  expect(rig.master.stats()).toMatchObject([{ leases: 0 }]);
});

const LEAVINGS = [
  ['leaves', (iterator) => iterator.return()],
  ['aborts', (iterator, controller) => controller.abort() ?? rejection(iterator.next())],
];

test.each(LEAVINGS)('the unread parts of a stream whose reader %s, but no other', async (_, leave) => {
  const rig = await start();
  const controller = new AbortController();
  async function* giveFour({ transfer, signal }, { note, watched }) {
    for (let i = 0; i < 4; i++) {
      if (i === 3)
        await new Promise((resolve) => signal.addEventListener('abort', resolve) ?? note('three sent'));
      const objects = watched(i);
      transfer(...objects);
      yield objects;
    }
  }
  const stream = rig.master.stream('evaluate', code(giveFour), { signal: controller.signal });
  const { value } = await stream.next();
  await rig.noted('three sent');
  await leave(stream, controller);
  expect(await closed(rig, 1, 2, 3)).toEqual(['1', '2', '3']);
  await expectOpen(rig, value);
});

function give({ transfer, cycle }, { note, watched }, { name = cycle.worker, fails }) {
  note(`ran ${name}`);
  if (name === fails) throw new Error('planned');
  const objects = watched(name);
  transfer(...objects);
  return objects;
}

test.each(LEAVINGS)('the unread results of a map whose reader %s, but no other', async (_, leave) => {
  const rig = await start();
  const controller = new AbortController();
  const inputs = range(3).map((name) => code(give, { name }));
  const results = rig.master.map('evaluate', inputs, { signal: controller.signal });
  const { value } = await results.next();
  await rig.noted('ran 2');
  await leave(results, controller);
  expect(await closed(rig, 1, 2)).toEqual(['1', '2']);
  await expectOpen(rig, value);
});

test('the results of a map that come behind its failure', async () => {
  const rig = await start({ concurrency: 2 });
  const failLast = (_, { noted }) => noted('ran 2').then(() => Promise.reject(new Error('planned')));
  const inputs = [code(failLast), code(give, { name: 1 }), code(give, { name: 2 })];
  expect(await rejection(collect(rig.master.map('evaluate', inputs)))).toMatchObject({ message: 'planned' });
  expect(await closed(rig, 1, 2)).toEqual(['1', '2']);
});

test('the other results of a broadcast that fails', async () => {
  const rig = await start({ workers: 3 });
  const broadcast = rig.master.broadcast('evaluate', code(give, { fails: 1 }));
  expect(await rejection(broadcast)).toMatchObject({ message: 'planned' });
  expect(await closed(rig, 0, 2)).toEqual(['0', '2']);
});

test.each([
  [
    'throws',
    ({ transfer }, { watched }) => transfer(...watched('listed')) ?? JSON.parse(''),
    { name: 'SyntaxError' },
  ],
  [
    'returns what cannot be cloned',
    ({ transfer }, { watched }, objects = watched('listed')) => transfer(...objects) ?? [objects, () => {}],
    coded('ERR_NOT_CLONEABLE'),
  ],
  ['returns something else', ({ transfer }, { watched }) => transfer(...watched('listed')) ?? [1], [1]],
])('what a task gave to task.transfer, if it then %s', async (_, task, outcome) => {
  const rig = await start();
  expect(await rig.evaluate(task).catch((error) => error)).toMatchObject(outcome);
  expect(await closed(rig, 'listed')).toEqual(['listed']);
});

test('what a generator gave to task.transfer after its last part', async () => {
  const rig = await start();
  function* listLate({ transfer }, { watched }) {
    yield 'only';
    transfer(...watched('listed'));
  }
  expect(await collect(rig.master.stream('evaluate', code(listLate)))).toEqual(['only']);
  expect(await closed(rig, 'listed')).toEqual(['listed']);
});
