import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { coded, prepare, range, rejection, start, tempFolder } from './helpers.js';

const versioned = (version) =>
  `export default { name: 'edited', tasks: { version: (n) => [${version}, n] } };`;

test('under load it loses no call, and picks up edited code', async () => {
  const path = join(tempFolder(), 'edited.mjs');
  writeFileSync(path, versioned(1));
  const { master } = await start({ modules: [path], workers: 2 });
  const versions = new Set();
  let loading = true;
  const clients = range(8).map(async () => {
    for (let n = 0, last = false; !last; n++) {
      last = !loading;
      const [version, echoed] = await master.run('version', n);
      expect(echoed).toBe(n);
      versions.add(version);
    }
  });
  writeFileSync(path, versioned(2));
  await master.reload();
  loading = false;
  await Promise.all(clients);
  expect([...versions]).toEqual([1, 2]);
  expect(master.stats().map(({ generation }) => generation)).toEqual([2, 2]);
});

test('the new generation takes new calls while the old one drains', async () => {
  const { master, note, event, journal } = await start({ config: { tag: 'old' } });
  const accepted = [master.run('hold', 'slow'), master.run('whoami')];
  const reloading = master.reload({ workers: 2, config: { journal, tag: 'new' } });
  await event('generation-ready', 2);
  expect(await master.run('whoami')).toMatchObject({ generation: 2, tag: 'new' });
  expect(master.stats().map(({ generation, slot }) => [generation, slot])).toEqual([
    [1, 0],
    [2, 0],
    [2, 1],
  ]);
  note('open');
  await reloading;
  expect(await Promise.all(accepted)).toMatchObject(['slow', { generation: 1, tag: 'old' }]);
  await master.reload();
  expect(await master.broadcast('whoami')).toMatchObject([{ generation: 3, tag: 'new' }, { tag: 'new' }]);
});

test.each(['master gen2 init_module b', 'worker gen2 init_process b'])(
  'a failure at "%s" leaves the old generation serving',
  async (where) => {
    const { master, journal, lines } = await start({ config: { tag: 'old' } });
    const error = await rejection(
      master.reload({ config: { journal, tag: 'bad', faults: { [where]: 'throw' } } }),
    );
    expect(error.message).toMatch(/fault/);
    expect(lines(/^master gen2 cleanup/)).toHaveLength(2);
    expect(await master.run('whoami')).toMatchObject({ generation: 1 });
    await master.reload();
    expect(await master.run('whoami')).toMatchObject({ generation: 3, tag: 'old' });
  },
);

test('a module that failed to load can be mended and loaded again', async () => {
  const path = join(tempFolder(), 'mended.mjs');
  const { master } = await start();
  for (const [source, message] of [
    ['export default {', /Cannot load module.*mended/],
    ['export default 5', /default export/],
  ]) {
    writeFileSync(path, source);
    expect(await rejection(master.reload({ modules: [path] }))).toMatchObject(
      coded('ERR_INVALID_ARGUMENT', message),
    );
  }
  writeFileSync(path, versioned(1));
  await master.reload({ modules: [path] });
  expect(await master.run('version', 0)).toEqual([1, 0]);
});

test('ten at once run one after another', async () => {
  const { master, events } = await start();
  await Promise.all(range(10).map(() => master.reload()));
  let alive = 0;
  const counts = events.map(
    ({ type }) => (alive += { 'generation-start': 1, 'generation-exit': -1 }[type] ?? 0),
  );
  expect([Math.max(...counts), counts.at(-1)]).toEqual([2, 1]);
  expect(await master.run('whoami')).toMatchObject({ generation: 11 });
});

test.each(
  ['quit', 'stop'].flatMap((how) =>
    ['master gen2 init_module a', 'worker gen2 init_process a', 'worker gen1 exit_process a'].map((at) => [
      how,
      at,
    ]),
  ),
)('%s while a reload is at "%s" ends cleanly', async (how, at) => {
  const { master, note, noted, lines, eventsOf } = await prepare({
    config: { faults: { [at]: 'gate' } },
  }).start();
  const reloads = Promise.allSettled([master.reload(), master.reload()]);
  await noted(at);
  const ending = master[how]();
  note('open');
  await ending;
  const closed = { status: 'rejected', reason: { code: 'ERR_CLOSED' } };
  expect(await reloads).toMatchObject([at.includes('gen1') ? { status: 'fulfilled' } : closed, closed]);
  const cleanups = lines(/gen\d init_/).map((line) => line.replace(/init_\w+/, 'cleanup(from $&)'));
  expect(lines(/cleanup/).sort()).toEqual(cleanups.sort());
  expect([lines(/exit_master/).length, eventsOf('error'), master.stats()]).toEqual([2, [], []]);
});
