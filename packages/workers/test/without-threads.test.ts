// As a user's unit test: a TypeScript module, passed as an object.

import { threadId } from 'node:worker_threads';
import { type Cycle, defineModule, startMaster } from 'cyclepool';
import { expect, onTestFinished, test, vi } from 'vitest';

enum Size {
  Small = 2,
}

const lookUp = vi.fn((key: string): string | Promise<string> => key);
const subject = defineModule({
  name: 'subject',
  initModule: ({ config, workers }: Cycle<{ greeting: string }>) => `${config.greeting} ${workers}`,
  initProcess: (_, inherited) => void lookUp(inherited),
  tasks: {
    where: (_: undefined, { cycle }) => [threadId, cycle.worker, Size.Small],
    find: (key: string) => lookUp(key),
  },
});

async function start(options = {}) {
  const master = await startMaster({
    threads: false,
    modules: [subject],
    config: { greeting: 'hello' },
    ...options,
  });
  onTestFinished(() => master.stop());
  return master;
}

test('it runs on this thread, as one worker in slot 0, with the mocks of the test', async () => {
  const master = await start({ workers: 8 });
  expect(lookUp).toHaveBeenLastCalledWith('hello 1');
  expect(await master.broadcast('where')).toEqual([[threadId, 0, 2]]);
  lookUp.mockReturnValueOnce('mocked');
  expect(await master.run('find', 'key')).toBe('mocked');
  await master.reload({ modules: [subject], config: { greeting: 'again' } });
  expect(lookUp).toHaveBeenLastCalledWith('again 1');
});

test('it sets no handler on the process', async () => {
  const handlers = () => process.eventNames().map((name) => [name, process.listenerCount(name)]);
  const before = handlers();
  const master = await start();
  await master.run('where');
  expect(handlers()).toEqual(before);
});

test('a task that ignores its abort is waited for, since nothing can be terminated', async () => {
  const events: string[] = [];
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const master = await start({ killTimeout: 5, onEvent: (event) => events.push(event.reason ?? event.type) });
  const finish = new Promise<(value: string) => void>((began) =>
    lookUp.mockImplementationOnce(() => new Promise(began)),
  );
  const call = master.run('find', 'key', { timeout: 10 }).catch((error) => error.code);
  await finish;
  await vi.advanceTimersByTimeAsync(60_000);
  expect(master.metrics()).toMatchObject({ running: 1, failed: 0 });
  (await finish)('found');
  expect(await call).toBe('ERR_TASK_TIMEOUT');
  await master.quit();
  expect(events.slice(4)).toEqual(['quit', 'generation-exit', 'master-exit']);
});

test('a module is checked, and with threads an object is refused with the remedy', async () => {
  await expect(start({ modules: [{ name: 'bad', tasks: { a: 1 } }] })).rejects.toThrow(
    /Task "a" of module "bad"/,
  );
  await expect(start({ threads: true })).rejects.toThrow(/threads: false/);
});
