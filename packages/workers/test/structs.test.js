import { Heap } from 'cyclepool';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { inRepository, launchNode } from '../../../test/helpers.js';
import { startMaster, WASM } from './fixtures/mode.js';
import { ARRAYS, buildInPool, differenceOf } from './fixtures/struct-graphs.js';
import { containersIn, Link, listOf, outcomeOf, report, sumOf } from './fixtures/structs.js';
import { code, coded, collect, fixture, MiB, rejection } from './helpers.js';

async function start(options) {
  const master = await startMaster({
    modules: [fixture('structs.js')],
    workers: 1,
    heapSize: 64 * MiB,
    ...options,
  });
  onTestFinished(() => master.stop());
  return { master, evaluate: (task, input) => master.run('evaluate', code(task, input)) };
}

test('random graphs on random schemas are the same in place, by borrow, as inputs and by run', async () => {
  const { master } = await start();
  const kind = fc.oneof(
    fc.constantFrom(...Object.keys(ARRAYS), 'bool'),
    fc.constantFrom('string', 'bytes'),
    fc.constantFrom('pointer', 'pointer', 'array'),
  );
  const field = fc.record({ kind, count: fc.constantFrom(0, 0, 1, 3), target: fc.nat(3) });
  const unit = fc.oneof(
    fc.constantFrom('\0', '\ufeff', '\ud83d', '\ude00', '\ufffd', 'é'),
    fc.nat(0xffff).map((n) => String.fromCharCode(n)),
  );
  const text = fc.oneof(
    fc.string({ maxLength: 30, size: 'max' }),
    fc.string({ unit }),
    fc
      .tuple(fc.string({ unit, minLength: 1, maxLength: 3 }), fc.nat(3000))
      .map(([part, times]) => part.repeat(times)),
  );
  const seed = fc.record({
    number: fc.oneof(fc.double(), fc.integer()),
    big: fc.bigInt(),
    text,
    bytes: fc.uint8Array(),
    pick: fc.nat(),
  });
  const group = fc.record({
    type: fc.nat(3),
    length: fc.option(fc.nat(4), { freq: 2 }),
    seeds: fc.array(seed, { minLength: 1, maxLength: 4 }),
  });
  const plans = fc.record({
    types: fc.array(fc.array(field, { minLength: 1, maxLength: 7 }), { minLength: 1, maxLength: 4 }),
    groups: fc.array(group, { minLength: 1 }),
  });
  const ownHeap = new Heap({ size: 16 * MiB, debug: true });

  const property = async (plan, isOwnHeap) => {
    const pool = isOwnHeap ? ownHeap.createPool() : master.createPool({ blockSize: 256 });
    const graph = buildInPool(plan, pool);
    const lease = await master.borrow('build', plan);
    expect({
      inPlace: differenceOf(plan, graph, false),
      asInput: await master.run('compare', { plan, graph }),
      byBorrow: differenceOf(plan, lease.value, false),
      handedOn: await master.run('compare', { plan, graph: lease.value }),
      byRun: differenceOf(plan, await master.run('build', plan), true),
    }).toEqual({});
    lease.release();
    pool.destroy();
  };
  await fc.assert(fc.asyncProperty(plans, fc.boolean(), property), { seed: 1, numRuns: 200 });
});

test('a list of a million links overflows no stack', async () => {
  const { master } = await start();
  const lease = await master.borrow('list', 1e6);
  const lists = [lease.value, Link.toObject(lease.value), await master.run('list', 1e6)];
  expect(lists.map(sumOf)).toEqual(Array(3).fill(500_000_500_000));
});

describe.each([true, false])('with threads: %s', (threads) => {
  test('a visitor reads all, writes numbers and pointers, and allocates nothing', async () => {
    const { master, evaluate } = await start({ threads });
    const head = listOf(master.createPool(), 3);
    head.label = 'mine';
    const visit = ({ pool }, { Link, outcomeOf }, { head, again }) => {
      head.n = 10;
      head.next = head.next.next;
      const refusals = [
        () => (head.label = 'yours'),
        () => (head.next = Link.create(pool)),
        () => Link.create(pool, { next: head }),
      ];
      return [head.label, head === again, Link.addressOf(head), ...refusals.map(outcomeOf)];
    };
    expect(await evaluate(visit, { head, again: head })).toEqual([
      'mine',
      true,
      Link.addressOf(head),
      'ERR_READ_ONLY',
      'ERR_INVALID_ARGUMENT',
      'ERR_INVALID_ARGUMENT',
    ]);
    expect([sumOf(head), head.label]).toEqual([13, 'mine']);
  });

  test("handles and containers throw after their lease's release", async () => {
    const { master } = await start({ threads });
    const [list, containers] = [await master.borrow('list', 3), await master.borrow('containers')];
    const {
      value: head,
      value: { next },
    } = list;
    const { words, array, chain } = containers.value;
    list.release();
    expect(array.get(1)).toBe(0.5);
    containers.release();
    const uses = [
      () => head.n,
      () => (next.n = 1),
      () => next.label,
      () => words.keys(),
      () => array.get(0),
      () => chain.views(),
    ];
    expect(new Set(uses.map(outcomeOf))).toEqual(new Set(['ERR_LEASE_RELEASED']));
    expect(await rejection(master.run('report', head))).toMatchObject(
      coded('ERR_NOT_CLONEABLE', /lease is released/),
    );
  });

  test('a stream or a map that is read after the release still gets the structs and containers of a lease', async () => {
    const { master } = await start({ threads });
    const [list, containers] = [await master.borrow('list', 3), await master.borrow('containers')];
    const { value: head } = list;
    const expected = report(containers.value);
    const sums = master.stream('sums', { head });
    const reports = master.map('report', [containers.value, containers.value]);
    list.release();
    containers.release();
    // These would take the leases' memory.
    await master.run('list', 1000);
    await master.borrow('list', 50_000);
    expect(await rejection(collect(master.stream('sums', { head })))).toMatchObject(
      coded('ERR_NOT_CLONEABLE', /lease is released/),
    );
    expect(await collect(sums)).toEqual([6]);
    expect(await collect(reports)).toEqual([expected, expected]);
  });

  test("an input's handles last through the cleanups, and throw after the call, in map too", async () => {
    const { master, evaluate } = await start({ threads });
    const head = listOf(master.createPool(), 3);
    const keep = ({ pool }, { state, outcomeOf }, head) => {
      const earlier = outcomeOf(() => state.kept?.n);
      state.kept = head.next;
      pool.addCleanup(() => head.n++);
      return earlier;
    };
    await evaluate(keep, head);
    const outcomes = await collect(master.map('evaluate', Array(50).fill(code(keep, head))));
    expect([new Set(outcomes), head.n]).toEqual([new Set(['ERR_LEASE_RELEASED']), 52]);
  });

  test('containers cross read-only: from initModule, as inputs, by borrow and by run', async () => {
    const { master } = await start({ threads, workers: 2 });
    const copied = await master.run('containers');
    const reports = [
      ...(await master.broadcast('report')),
      await master.run('report', containersIn(master.createPool())),
      report((await master.borrow('containers')).value),
      ...(await collect(master.map('report', [copied]))),
    ];
    await master.quit();
    const text = 'a text of several buffers, for all that it is short';
    const expected = {
      areClasses: true,
      changes: ['ERR_READ_ONLY'],
      words: [2000, 1234, -1, 'word 7'],
      array: [2000, 999.5, 1.5],
      chain: [text.length, text],
    };
    expect([...reports, report(copied)]).toEqual(Array(threads ? 6 : 5).fill(expected));
    expect(copied.array.view().buffer).toBeInstanceOf(ArrayBuffer);
  });
});

test.each(['reset', 'destroy'])(
  'a lease of a pool that its worker then ends by %s shows no other bytes',
  async (end) => {
    const { master, evaluate } = await start();
    const lend = ({ cycle }, { state, listOf }) => listOf((state.kept = cycle.pool.child()), 3);
    const { value: head } = await master.borrow('evaluate', code(lend));
    expect(sumOf(head)).toBe(6);
    await evaluate(({ cycle }, { state, listOf }, end) => {
      state.kept[end]();
      listOf(end === 'reset' ? state.kept : cycle.pool.child(), 9);
    }, end);
    expect([() => head.n, () => head.next, () => head.label].map(outcomeOf)).toEqual(
      Array(3).fill('ERR_POOL_DESTROYED'),
    );
  },
);

test('a container shows what it held when it left, until its owner gives memory back', async () => {
  const { master, evaluate } = await start();
  const { words, array, chain } = containersIn(master.createPool());
  // Workers keep a config for good, so it shows what the master does meanwhile.
  await master.reload({ config: { words, array, chain } });
  const look = ({ cycle: { config } }, { outcomeOf }) =>
    [
      () => config.words.find(Buffer.from('late')),
      () => config.array.view().length,
      () => config.chain.views().length,
    ].map(outcomeOf);
  array.push(words.intern(Buffer.from('late')));
  chain.append('x'.repeat(100));
  expect(await evaluate(look)).toEqual([-1, 2000, 4]);
  for (let i = 0; i < 5000; i++) array.push(words.intern(Buffer.from(`more ${i}`)));
  chain.clear();
  expect(await evaluate(look)).toEqual(Array(3).fill('ERR_POOL_DESTROYED'));
});

test('a handle outlives its worker, its generation and the lease that it was handed on from', async () => {
  const { master } = await start();
  const first = await master.borrow('list', 3);
  const inherited = await master.borrow(
    'evaluate',
    code((_, { state }) => state.inherited.list),
  );
  await master.reload();
  const second = await master.borrow(
    'evaluate',
    code((_, __, { next }) => next, first.value),
  );
  first.release();
  await master.reload();
  await master.run('list', 1000);
  await master.quit();
  expect([sumOf(second.value), sumOf(inherited.value)]).toEqual([5, 6]);
});

test('two layouts with one name are never confused, and need no import', async () => {
  const { master } = await start();
  const make = ({ pool }, { defineStruct }, fields) =>
    defineStruct('Link', fields).create(pool, { n: 1.5, label: 'a' });
  const leases = await Promise.all(
    [
      { n: 'f64', label: 'string' },
      { label: 'string', n: 'u8' },
    ].map((fields) => master.borrow('evaluate', code(make, fields))),
  );
  expect(leases.map(({ value }) => JSON.stringify(value))).toEqual([
    '{"n":1.5,"label":"a"}',
    '{"label":"a","n":1}',
  ]);
  expect(() => Link.toObject(leases[0].value)).toThrow(/with other fields/);
});

test('progress, parts and what is thrown are plain copies', async () => {
  const { master } = await start();
  const lists = [];
  const { list } = await rejection(
    collect(master.stream('parts', 0, { onProgress: (value) => lists.push(value) }), lists),
  );
  await master.run('list', 100);
  expect([...lists, list].map(sumOf).sort()).toEqual([1, 3, 6]);
  expect(list.next.next).toStrictEqual({ n: 3, label: '', next: null });
});

test('a struct that was spread is refused, and one that lies deep in a value crosses', async () => {
  const { master, evaluate } = await start();
  expect(await rejection(evaluate(({ pool }, { listOf }) => ({ ...listOf(pool, 1) })))).toMatchObject(
    coded('ERR_NOT_CLONEABLE', /spreading/),
  );
  const head = listOf(master.createPool(), 2);
  let deep = [head];
  for (let i = 0; i < 200; i++) deep = [deep, head.next];
  const { value } = await master.borrow(
    'evaluate',
    code((_, __, input) => input, deep),
  );
  expect(value.flat(Number.POSITIVE_INFINITY).map(({ n }) => n)).toEqual([1, ...Array(200).fill(2)]);
});

test("a field of an error that cannot be cloned takes none of the other fields' structs with it", async () => {
  const { evaluate } = await start();
  const fail = ({ pool }, { listOf }) => {
    const list = listOf(pool, 3);
    throw Object.assign(new Error('mixed'), { first: list.next.next, bad: [list, () => {}], last: list });
  };
  const { first, bad, last } = await rejection(evaluate(fail));
  expect([bad, sumOf(last), last.next.next === first]).toEqual([undefined, 6, true]);
});

test('structs need no code generation', async () => {
  const source = `const { startMaster } = require('cyclepool');
    startMaster({ modules: ['${fixture('structs.js')}'], workers: 1, wasm: ${WASM} }).then(async (master) => {
      const { value } = await master.borrow('list', 2);
      const refusal = await master.run('evaluate', { source: '() => 1' }).catch(({ name }) => name);
      console.log(value.next.n, (await master.run('list', 2)).n, refusal);
      await master.quit();
    });`;
  const { ended } = launchNode(['--disallow-code-generation-from-strings', '--eval', source], {
    cwd: inRepository(''),
  });
  expect(await ended).toMatchObject({ stdout: '2 1 EvalError\n', stderr: '' });
});

test('structs of two workers stay two, though Math.random is the same everywhere', async () => {
  const { master, evaluate } = await start({
    workers: 2,
    execArgv: ['--import', 'data:text/javascript,Math.random = () => 0.5'],
  });
  const began = master.createPool().array(Int32Array, 1);
  const make = ({ pool, cycle }, { defineStruct }, began) => {
    if (Atomics.add(began, 0, 1) === 0) Atomics.wait(began, 0, 1);
    Atomics.notify(began, 0);
    return defineStruct('Slot', { n: 'i32' }).create(pool, { n: cycle.worker });
  };
  const leases = await Promise.all([0, 1].map(() => master.borrow('evaluate', code(make, began))));
  const copies = await evaluate(
    (_, __, slots) => slots,
    leases.map(({ value }) => value),
  );
  expect(copies.map(({ n }) => n).sort()).toEqual([0, 1]);
});
