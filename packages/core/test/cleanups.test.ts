import { describe, expect, test } from 'vitest';
import { Heap } from '../src/index.js';
import { caught, expectCode, expectEmpty, MiB } from './helpers.js';

function setUp() {
  const heap = new Heap({ size: MiB, debug: true });
  const ran = [];
  const note = (pool, name, then = () => {}) =>
    pool.addCleanup(() => {
      ran.push(name);
      return then();
    });
  return { heap, pool: heap.createPool(), ran, note };
}
const turn = () => new Promise(setImmediate);
const fail = (error) => () => {
  throw error;
};

describe.each(['destroy', 'reset', 'destroyAsync', 'resetAsync'])('%s', (end) => {
  test('ends children first, then runs cleanups, each newest first and once', async () => {
    const { heap, pool, ran, note } = setUp();
    note(pool, 'old');
    const [a, b] = [pool.child(), pool.child()];
    note(a, 'a');
    note(b, 'b');
    note(b.child(), 'below b');
    note(pool, 'new', () => expectCode(() => a.alloc(1), 'ERR_POOL_DESTROYED'));
    await pool[end]();
    pool.destroy();
    expect(ran).toEqual(['below b', 'b', 'a', 'new', 'old']);
    expectEmpty(heap);
  });

  test('lets handlers read all memory', async () => {
    const { heap, pool, ran } = setUp();
    const views = [pool.copy('small'), pool.copy('L'.repeat(5000)), pool.child().copy('child')];
    const { data } = pool.addCleanup((ptr) => ran.push(heap.u8[ptr], ...views.map((view) => view[0])), 1);
    heap.u8[data] = 42;
    await pool[end]();
    expect(ran).toEqual([42, ...Buffer.from('sLc')]);
  });

  test('runs every handler though some throw, and frees the memory', async () => {
    const { pool, ran, note } = setUp();
    const error = new Error('boom');
    note(pool, 1);
    note(pool, 2, fail(null));
    note(pool.child(), 3, fail(error));
    const large = pool.alloc(5000);
    const thrown = await (async () => pool[end]())().catch((reason) => reason);
    expect(thrown).toBeInstanceOf(AggregateError);
    expect([thrown.errors, ran]).toEqual([
      [error, null],
      [3, 2, 1],
    ]);
    expect(pool.heap.u8[large]).toBe(0xdd);
  });

  test('honours what a handler adds, cancels and runs', async () => {
    const { heap, pool, ran, note } = setUp();
    const [early, cancelled] = [note(pool, 'early'), note(pool, 'cancelled')];
    const self = note(pool, 'busy', () => {
      cancelled.cancel();
      early.run();
      self.run();
      note(pool, 'added');
      note(pool.child(), 'new child');
    });
    await pool[end]();
    pool.destroy();
    expect(ran).toEqual(['busy', 'early', 'new child', 'added']);
    expectEmpty(heap);
  });

  test.each(['destroy', 'destroyAsync'])('lets a handler %s its own pool', async (inner) => {
    const { heap, pool, ran, note } = setUp();
    const text = pool.copy('x');
    note(pool, 'older', () => expect(text[0]).toBe(0x78));
    note(pool, 'newer', () => void pool[inner]());
    await pool[end]();
    expect(ran).toEqual(['newer', 'older']);
    expectEmpty(heap);
  });

  test('lets a handler destroy an ancestor', async () => {
    const { heap, pool, ran, note } = setUp();
    const middle = pool.child();
    const child = middle.child();
    note(pool, 'root');
    note(middle, 'middle');
    note(child, 'child');
    note(child, 'culprit', () => pool.destroy());
    note(pool.child(), 'newer uncle');
    await child[end]();
    expect(ran).toEqual(['culprit', 'newer uncle', 'child', 'middle', 'root']);
    expectEmpty(heap);
  });

  test('leaves handles that do nothing, even when their memory is reused', async () => {
    const { heap, pool, ran, note } = setUp();
    const stale = note(pool, 'stale');
    await pool[end]();
    const heir = end.startsWith('reset') ? pool : heap.createPool();
    note(heir, 'heir');
    stale.cancel();
    expect([stale.run(), heir.inspect().cleanups]).toEqual([undefined, 1]);
    heir.destroy();
    expect(ran).toEqual(['stale', 'heir']);
  });
});

test('run returns the result, and takes the place of the run at the end', () => {
  const { pool, ran, note } = setUp();
  const cleanup = note(pool, 'once', () => 7);
  expect([cleanup.data, cleanup.run(), cleanup.run(), pool.inspect().cleanups]).toEqual([0, 7, undefined, 0]);
  pool.destroy();
  expect(ran).toEqual(['once']);
});

describe('async handlers', () => {
  test('are awaited in turn, and their rejections collected', async () => {
    const { heap, pool, ran, note } = setUp();
    note(pool, 'a', () => turn().then(() => ran.push('a done')));
    note(pool, 'b', () =>
      turn()
        .then(() => ran.push('b done'))
        .then(fail('late')),
    );
    await expect(pool.destroyAsync()).rejects.toMatchObject({ errors: ['late'] });
    expect(ran).toEqual(['b', 'b done', 'a', 'a done']);
    expectEmpty(heap);
  });

  test.each(['destroy', 'reset'])(
    'stop a sync %s, which frees nothing; the async form finishes',
    async (end) => {
      const { heap, pool, ran, note } = setUp();
      note(pool, 'last');
      note(pool, 'async', () =>
        turn()
          .then(() => ran.push('async done'))
          .then(fail('second')),
      );
      note(pool.child(), 'child', fail('first'));
      const { used } = heap.stats();
      expectCode(() => pool[end](), 'ERR_ASYNC_CLEANUP', new RegExp(`${end}Async`));
      expectCode(() => pool[end](), 'ERR_ASYNC_CLEANUP');
      expect([heap.stats().used, ran]).toEqual([used, ['child', 'async']]);
      await expect(pool[`${end}Async`]()).rejects.toMatchObject({ errors: ['first', 'second'] });
      expect(ran).toEqual(['child', 'async', 'async done', 'last']);
      pool.destroy();
      expectEmpty(heap);
    },
  );

  test('may await the end of their own pool', async () => {
    const { heap, pool, ran, note } = setUp();
    note(pool, 'last');
    note(pool, 'after a turn', () => turn().then(() => pool.destroyAsync()));
    note(pool, 'at once', () => pool.destroyAsync());
    await pool.destroyAsync();
    expect(ran).toEqual(['at once', 'after a turn', 'last']);
    expectEmpty(heap);
  });

  test('hold up a second destroyAsync made in the same turn', async () => {
    const { heap, pool, note } = setUp();
    note(pool, 'slow', turn);
    pool.destroyAsync();
    await pool.destroyAsync();
    expectEmpty(heap);
  });

  test('of a child that is ending hold up its parent, but not its siblings', async () => {
    const { heap, pool, ran, note } = setUp();
    const [slow, quick] = [pool.child(), pool.child()];
    note(pool, 'parent');
    note(quick, 'quick');
    note(slow, 'slow', () => turn().then(() => ran.push('slow done')));
    const ending = slow.destroyAsync();
    quick.destroy();
    expect(caught(() => pool.destroy()).code).toBe('ERR_ASYNC_CLEANUP');
    await Promise.all([pool.destroyAsync(), ending]);
    expect(ran).toEqual(['slow', 'quick', 'slow done', 'parent']);
    expectEmpty(heap);
  });
});

test('using and await using destroy the pool', async () => {
  const { heap, pool: outer, ran, note } = setUp();
  {
    using pool = outer.child();
    note(pool, 'sync');
  }
  {
    await using pool = outer;
    note(pool, 'async', turn);
  }
  expect(ran).toEqual(['sync', 'async']);
  expectEmpty(heap);
});
