// Programs that never end their master.

import { expect, test } from 'vitest';
import { TicketTable } from '../src/master/dispatch/ticket-table.js';
import { printing, range, runProgram } from './helpers.js';

test.each([{}, { minWorkers: 0 }, { threads: false }])(
  'with %o, calls keep the process alive, and then the master quits',
  async (options) => {
    async function main({ start, code, lines }, options) {
      const master = await start({ ...options, unref: true });
      process.on('exit', () => console.log(lines().slice(2).join('\n')));
      const slow = code(() => new Promise((resolve) => setTimeout(resolve, 30, 'slow').unref()));
      master.run('evaluate', slow).then(console.log);
    }
    expect(await runProgram(main, { input: options })).toEqual(
      printing(
        'slow',
        'worker gen1 exit_process a',
        'worker gen1 cleanup(from init_process) a',
        'master gen1 exit_master a',
        'master gen1 cleanup(from init_module) a',
      ),
    );
  },
);

test('each kind of call keeps it alive, and so does a reload', async () => {
  async function main({ start, code }) {
    const master = await start({ unref: true, workers: 2 });
    const nap = () => new Promise((resolve) => setTimeout(resolve, 10));
    async function* parts() {
      yield 1;
      await new Promise((resolve) => setTimeout(resolve, 20));
      yield 2;
    }
    for (const call of [
      () => master.broadcast('echo', 'broadcast'),
      () => master.parallel('echo', 'parallel'),
      () => master.map('echo', ['a', 'b']).toArray(),
      () => master.stream('evaluate', code(parts)).toArray(),
      async () => (await master.borrow('echo', 'never released')).value,
      () => master.reload().then(() => 'reloaded'),
    ]) {
      await nap();
      console.log(String(await call()));
    }
  }
  expect(await runProgram(main)).toEqual(
    printing('broadcast,broadcast', 'parallel,parallel', 'a,b', '1,2', 'never released', 'reloaded'),
  );
});

test('a stream that nobody reads is aborted, and the call behind it is served', async () => {
  async function main({ start, code }) {
    const master = await start({ unref: true });
    function* endless() {
      try {
        for (;;) yield 'part';
      } finally {
        console.log('finally');
      }
    }
    const stream = master.stream('evaluate', code(endless));
    await stream.next();
    console.log(await master.run('echo', 'behind'));
    await stream.toArray().catch(({ code }) => console.log(code));
  }
  expect(await runProgram(main)).toEqual(printing('finally', 'behind', 'ERR_CLOSED'));
});

test('a quit is finished though an unread stream times out after the master has let go', async () => {
  async function main({ start, code, noted }) {
    const master = await start({
      unref: true,
      onEvent: ({ type }) => type === 'master-exit' && console.log(type),
    });
    async function* slowToEnd({ signal }, { note }) {
      yield 'part';
      await new Promise((resolve) => signal.addEventListener('abort', resolve));
      note('aborted');
      await new Promise((resolve) => setTimeout(resolve, 100));
    }
    const alive = setInterval(() => {}, 1000);
    await master.stream('evaluate', code(slowToEnd), { timeout: 1000 }).next();
    void master.quit();
    await noted('aborted');
    clearInterval(alive);
  }
  expect(await runProgram(main)).toEqual(printing('master-exit'));
});

test("the program's own beforeExit listener can still make a call", async () => {
  async function main({ start }) {
    const master = await start({
      unref: true,
      onEvent: ({ type }) => type === 'master-exit' && console.log(type),
    });
    process.once('beforeExit', () => master.run('echo', 'late').then(console.log));
  }
  expect(await runProgram(main)).toEqual(printing('late', 'master-exit'));
});

test.each([true, false])('so it can after awaits, and in later rounds, with threads: %s', async (threads) => {
  async function main({ start, code, require }, threads) {
    const master = await start({
      unref: true,
      threads,
      onEvent: ({ type }) => type === 'master-exit' && console.log(type),
    });
    const nap = () => new Promise((resolve) => setTimeout(resolve, 10));
    const say = (text) => master.run('echo', text).then(console.log);
    function* count() {
      for (let i = 0; ; i++) yield i;
    }
    const rounds = [
      () => nap().then(() => say('after a timer')),
      () => new Promise(setImmediate).then(nap),
      () =>
        require('node:fs/promises')
          .stat('.')
          .then(() => say('after I/O')),
      () => say('at once'),
      async () => {
        const stream = master.stream('evaluate', code(count));
        await stream.next();
        await nap();
        rounds.push(async () => {
          await nap();
          for await (const part of stream) if (part === 5000) return console.log(part);
        });
      },
    ];
    process.on('beforeExit', () => rounds.shift()?.());
  }
  expect(await runProgram(main, { input: threads })).toEqual(
    printing('after a timer', 'after I/O', 'at once', '5000', 'master-exit'),
  );
});

test('it quits though a listener is slow, and each time schedules what keeps nothing alive', async () => {
  async function main({ start }) {
    await start({ unref: true, onEvent: ({ type }) => type === 'master-exit' && console.log(type) });
    process.on('beforeExit', async () => {
      await new Promise(process.nextTick);
      setTimeout(() => {}, 1).unref();
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
    });
  }
  expect(await runProgram(main)).toEqual(printing('master-exit'));
});

test('many masters all quit, with no warning, and the exit code stays', async () => {
  async function main({ start, lines }) {
    for (let i = 0; i < 12; i++) await start({ unref: true, minWorkers: 0, heapSize: 2 ** 16 });
    process.exitCode = 7;
    process.on('exit', () => console.log(lines().filter((line) => line.includes('exit_master')).length));
  }
  expect(await runProgram(main)).toEqual({ ...printing('12'), code: 7 });
});

test('the list that is searched to tell whether it is idle shrinks again after a burst', () => {
  const table = new TicketTable();
  const calls = range(5000).map(() => ({ ticket: -1 }));
  for (const call of calls) table.issue(call);
  const kept = [calls[0], calls[2500], calls[4999]];
  for (const call of calls) if (!kept.includes(call)) table.free(call);
  expect(new Set(table.calls)).toEqual(new Set(kept));
  expect(calls.filter(({ ticket }) => table.get(ticket) !== undefined)).toEqual(kept);
});
