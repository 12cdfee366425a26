// Resets and destroys, sync and async, that overlap: from outside, from handlers, and from handlers that have awaited.

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Heap } from '../src/index.js';
import { expectCode, expectEmpty, MiB } from './helpers.js';

const turn = () => new Promise(setImmediate);
const ENDS = ['reset', 'destroy', 'resetAsync', 'destroyAsync'];

function setUp() {
  const heap = new Heap({ size: MiB, debug: true });
  const parent = heap.createPool({ name: 'parent' });
  return { heap, parent, child: parent.child({ name: 'child' }), ran: [] };
}

test('a reset that cannot wait for the one under way rejects', async () => {
  const { parent, ran } = setUp();
  parent.addCleanup(() =>
    turn()
      .then(turn)
      .then(() => ran.push('slow')),
  );
  const first = parent.resetAsync();
  await turn();
  await expect(parent.resetAsync()).rejects.toMatchObject({ code: 'ERR_ASYNC_CLEANUP' });
  await first;
  expect(ran).toEqual(['slow']);
});

test('a second reset of the same turn waits, and does not wipe what came after the first', async () => {
  const { parent } = setUp();
  parent.addCleanup(turn);
  const [text] = await Promise.all([
    parent.resetAsync().then(() => parent.copy('mine')),
    parent.resetAsync(),
  ]);
  expect(Buffer.from(text).toString()).toBe('mine');
});

test.each(['the child', 'nobody'])(
  "a handler's destroyAsync of the parent is finished, if %s is asked",
  async (who) => {
    const { heap, parent, child, ran } = setUp();
    parent.addCleanup(() => ran.push('close'));
    parent.addCleanup(() => turn().then(() => ran.push('flush')));
    let ended;
    child.addCleanup(() => void (ended = parent.destroyAsync()));
    expectCode(() => child.destroy(), 'ERR_ASYNC_CLEANUP', /"parent"/);
    heap.check();
    await (who === 'nobody' ? ended : child.destroyAsync());
    expect(ran).toEqual(['flush', 'close']);
    expectEmpty(heap);
  },
);

test('a handler may await the end of its parent, though a newer sibling is slow', async () => {
  const { heap, parent, child, ran } = setUp();
  const text = child.copy('x');
  parent.child().addCleanup(() => turn().then(() => ran.push('sibling')));
  child.addCleanup(() => parent.destroyAsync().then(() => ran.push(text[0])));
  await child.destroyAsync();
  expect(ran).toEqual([0x78, 'sibling']);
  expectEmpty(heap);
});

test('a destroy that a handler asked for outlives the sync reset that gave up', async () => {
  const { heap, parent } = setUp();
  parent.addCleanup(turn);
  parent.addCleanup(() => parent.destroy());
  expectCode(() => parent.reset(), 'ERR_ASYNC_CLEANUP');
  await parent.resetAsync();
  expectEmpty(heap);
});

test("a child's memory outlasts the handlers of the parent that it ended", () => {
  const { parent, child, ran } = setUp();
  const text = child.copy('x');
  parent.addCleanup(() => ran.push(text[0]));
  child.addCleanup(() => parent.destroy());
  child.reset();
  expect(ran).toEqual([0x78]);
});

const end = fc.record({ how: fc.constantFrom(...ENDS), pick: fc.nat(50) });
const handler = fc.record({
  /** `awaits` returns the promise of its own request, and `late` makes the request after a wait. */
  kind: fc.constantFrom('sync', 'sync', 'awaits', 'slow', 'late'),
  end: fc.option(end, { freq: 2 }),
  throws: fc.constantFrom(false, false, true),
});
const step = fc.record({
  name: fc.constantFrom('child', 'child', 'cleanup', 'cleanup', 'cleanup', 'end', 'open', 'tick'),
  pick: fc.nat(50),
  handler,
  how: fc.constantFrom(...ENDS),
});

/** Pools with handlers, and all that they did. */
class World {
  heap;
  nodes = [];
  cleanups = [];
  /** The functions that let a slow handler go on. */
  gates = [];
  calls = [];
  thrown = new Set();
  reported = [];
  faults = [];

  constructor(debug) {
    this.heap = new Heap({ size: MiB, debug });
  }

  verify(holds, what) {
    if (!holds) this.faults.push(what);
  }

  isLive({ pool }) {
    try {
      return pool.free(0) === false;
    } catch {
      return false;
    }
  }

  isWithin(node, root) {
    return node !== undefined && (node === root || this.isWithin(node.parent, root));
  }

  add(parent) {
    const options = { blockSize: 256 };
    this.nodes.push({ parent, pool: parent ? parent.pool.child(options) : this.heap.createPool(options) });
  }

  addCleanup(node, { kind, end, throws }) {
    const entry = { node, runs: 0, isDone: false };
    const text = node.pool.copy(`cleanup ${this.cleanups.length}`);
    const expected = text.join();
    const finish = () => {
      this.verify(text.join() === expected, 'memory went before its handler');
      this.heap.check();
      entry.isDone = true;
      if (!throws) return;
      this.thrown.add(entry);
      throw entry;
    };
    const request = () => {
      if (end === null) return undefined;
      const family = this.nodes.filter((other) => this.isWithin(node, other));
      // A handler that awaits a stranger's end can close a circle, which is the program's own fault.
      const among = kind === 'awaits' || end.pick % 2 === 0 ? family : this.nodes;
      return this.end(among[(end.pick >> 1) % among.length], end.how);
    };
    node.pool.addCleanup(() => {
      entry.runs++;
      if (kind === 'late')
        return new Promise((open) => this.gates.push(open)).then(() => void request()).then(finish);
      const call = request();
      if (kind === 'slow') return new Promise((open) => this.gates.push(open)).then(finish);
      return kind === 'awaits' ? Promise.resolve(call).then(finish) : finish();
    });
    this.cleanups.push(entry);
  }

  end(node, how) {
    const due = this.cleanups.filter((entry) => this.isWithin(entry.node, node));
    const onError = (error) => {
      if (error instanceof AggregateError) this.reported.push(...error.errors);
      else this.verify(['ERR_ASYNC_CLEANUP', 'ERR_POOL_DESTROYED'].includes(error.code), error.stack);
    };
    const onDone = () => {
      if (how === 'resetAsync')
        this.verify(
          due.every(({ isDone }) => isDone),
          'a reset resolved early',
        );
      if (how === 'destroyAsync') node.mustEnd = true;
    };
    try {
      const call = node.pool[how]()?.then(onDone, onError);
      this.calls.push(call);
      if (how === 'destroy') node.mustEnd = true;
      return call;
    } catch (error) {
      // As the message says.
      if (error.code === 'ERR_ASYNC_CLEANUP') node.unfinished = how;
      return onError(error);
    }
  }

  /** Lets all handlers finish. A call that is still pending then would be so for ever. */
  async settle() {
    let isSettled = false;
    for (let known = -1; known < this.calls.length || this.gates.length > 0; ) {
      known = this.calls.length;
      isSettled = false;
      Promise.all(this.calls).then(() => (isSettled = true));
      for (const open of this.gates.splice(0)) open();
      await turn();
      this.heap.check();
    }
    expect(isSettled).toBe(true);
  }
}

test('any overlap of ends runs each cleanup once, reports each error once, and keeps the heap sound', async () => {
  let overlaps = 0;
  const property = async (debug, steps) => {
    const world = new World(debug);
    for (const { name, pick, handler, how } of steps) {
      const live = world.nodes.filter((node) => world.isLive(node));
      const node = live.at(-1 - (pick % live.length));
      if (node === undefined || name === 'child') world.add(pick % 7 === 6 ? undefined : node);
      else if (name === 'cleanup') world.addCleanup(node, handler);
      else if (name === 'end') world.end(node, how);
      else if (name === 'open') world.gates.splice(pick % (world.gates.length || 1), 1)[0]?.();
      else await (pick % 2 === 0 ? turn() : undefined);
      if (name === 'end' && world.gates.length > 1) overlaps++;
      world.heap.check();
    }
    await world.settle();
    for (let node; (node = world.nodes.find(({ unfinished }) => unfinished)); await world.settle()) {
      world.end(node, world.isLive(node) ? `${node.unfinished}Async` : 'destroyAsync');
      node.unfinished = undefined;
    }
    expect(world.nodes.filter((node) => node.mustEnd && world.isLive(node))).toEqual([]);

    for (const node of world.nodes.filter(({ parent }) => parent === undefined)) {
      world.end(node, 'destroyAsync');
      await world.settle();
    }
    expect(world.faults).toEqual([]);
    expect(world.cleanups.filter(({ runs, isDone }) => runs !== 1 || !isDone)).toEqual([]);
    expect([new Set(world.reported), world.reported.length]).toEqual([world.thrown, world.thrown.size]);
    expectEmpty(world.heap);
  };
  await fc.assert(fc.asyncProperty(fc.boolean(), fc.array(step, { maxLength: 60, size: 'max' }), property), {
    seed: 1,
    numRuns: 1000,
  });
  expect(overlaps).toBeGreaterThan(100);
});
