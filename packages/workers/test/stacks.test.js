import { expect, test } from 'vitest';
import { startMaster } from './fixtures/mode.js';
import { code, collect, fixture, rejection, start } from './helpers.js';

async function theCaller(call) {
  await call();
}

const count = (error, name) => error.stack.split(name).length - 1;

test('every rejection shows the awaiting caller, once, behind the place where the task failed', async () => {
  const { master, evaluate } = await start();
  const failing = code(function theTask() {
    throw new Error('failed');
  });
  for (const call of [
    () => master.run('evaluate', failing),
    () => master.borrow('evaluate', failing),
    () => master.broadcast('evaluate', failing),
    () => collect(master.map('evaluate', [failing])),
  ]) {
    expect((await rejection(theCaller(call))).stack).toMatch(/theTask[\s\S]*theCaller/);
  }
  for (const call of [
    () => master.run('misspelt'),
    () => master.run('echo', Symbol()),
    () => master.run('echo', 1, { bad: 1 }),
    () => evaluate(() => Symbol()),
    () => master.run('hold', 1, { timeout: 5 }),
    () => collect(master.map('echo', [Symbol()])),
    () => master.run('die', { how: 'process.exit' }),
    () => master.reload({ modules: ['./missing.js'] }),
    () => startMaster({ modules: [fixture('log.js')], workers: 1, execArgv: ['--no-such-flag'] }),
  ]) {
    expect(count(await rejection(theCaller(call)), 'theCaller'), String(call)).toBe(1);
  }
});

test('calls that fail of one cause each show their own caller', async () => {
  const { master } = await start();
  async function anotherCaller() {
    await master.run('hold', 2);
  }
  const calls = [theCaller(() => master.run('hold', 1)), anotherCaller()].map(rejection);
  await master.stop();
  expect(
    (await Promise.all(calls)).map((error) => [
      error.code,
      count(error, 'theCaller'),
      count(error, 'anotherCaller'),
    ]),
  ).toEqual([
    ['ERR_CLOSED', 1, 0],
    ['ERR_CLOSED', 0, 1],
  ]);
});

test("a signal's reason and a source's error stay untouched", async () => {
  const { master, noted } = await start();
  const mine = new Error('mine');
  const { stack } = mine;
  const controller = new AbortController();
  const { signal } = controller;
  const calls = [
    () => master.run('hold', 'running', { signal }),
    () => master.run('echo', 'queued', { signal }),
    () => collect(master.map('echo', [1], { signal })),
    () =>
      collect(master.map('echo', { [Symbol.asyncIterator]: () => ({ next: () => Promise.reject(mine) }) })),
  ].map((call) => rejection(theCaller(call)));
  await noted('running began');
  controller.abort(mine);
  for (const error of await Promise.all(calls)) expect(error).toBe(mine);
  expect(mine.stack).toBe(stack);
});
