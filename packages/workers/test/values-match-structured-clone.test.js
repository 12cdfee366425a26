import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MAX_INLINE_BUFFER, MAX_INLINE_STRING, MAX_RECURSION } from '../src/codec/format.js';
import { CELL_COUNT, FIRST_NUMBER, QUEUE_SIZE, RING_SIZE } from '../src/transport/layout.js';
import { build, describe } from './fixtures/graphs.js';
import { fixture, range, start } from './helpers.js';

const seed = Number(process.env.SEED ?? 9);
const around = (...limits) => fc.constantFrom(...limits.flatMap((limit) => [limit - 1, limit, limit + 1]));
const rarely = (rare, usual) => fc.oneof({ arbitrary: rare, weight: 1 }, { arbitrary: usual, weight: 12 });
const index = fc.nat(40);
const node = (kind, fields) =>
  fc.record({ kind: fc.constantFrom(...kind.split(' ')), ...fields }, { noNullPrototype: true });

// The limits of strings that are read or written by a loop, of remembered keys, of one-byte counts, and of a new message.
const shortText = {
  length: fc.oneof(fc.nat(8), around(24, 48, 127, 246, 255, 500, 1020)),
  character: fc.nat(5),
};
const key = fc.oneof(
  fc.constantFrom('a', 'b', '', '0', '7', '__proto__', 'constructor', 'length'),
  fc.record(shortText),
);
const buffer = {
  length: rarely(around(MAX_INLINE_BUFFER, RING_SIZE), fc.oneof(fc.nat(20), around(64, 255, 4096))),
  isResizable: rarely(fc.constant(true), fc.constant(false)),
};
const VIEWS = [
  'Uint8Array',
  'Uint8ClampedArray',
  'Int16Array',
  'Float32Array',
  'Float64Array',
  'BigInt64Array',
  'DataView',
];
const links = fc.array(fc.tuple(key, index), { maxLength: 5 });
const huge = fc.oneof(
  node('text', {
    length: around(MAX_INLINE_STRING, QUEUE_SIZE - 40, QUEUE_SIZE / 2 - 20),
    character: fc.nat(5),
  }),
  node('texts', {
    length: fc.constantFrom(
      ...[QUEUE_SIZE / 4, QUEUE_SIZE, RING_SIZE].flatMap((size) => [size * 0.98, size * 1.02]),
    ),
  }),
  node('blob', { index }),
);
const usual = fc.oneof(
  node('special box regExp error bare', { index }),
  node('number date', {
    value: fc.oneof(fc.integer(), fc.double({ noNaN: true, noDefaultInfinity: true, min: 1 })),
  }),
  node('text', shortText),
  node('buffer', buffer),
  node('view', {
    type: fc.constantFrom(...VIEWS.concat(globalThis.Float16Array?.name ?? [])),
    index,
    skip: fc.nat(3),
  }),
  node('object instance dictionary array map set', { links }),
  node('object array', { links }),
  node('sparse', { length: fc.constantFrom(1, 2, 8, 255, 2 ** 32 - 1), links }),
  node('rows', { length: around(1, 15, 255), shapes: around(2, 8) }),
  node('nest', { length: around(MAX_RECURSION - 2, MAX_RECURSION, 2 * MAX_RECURSION), index }),
);
const recipeOf = (nodes) =>
  fc.record({
    nodes: fc.array(nodes, { minLength: 1, maxLength: 10 }),
    buffers: fc.array(fc.record(buffer), { minLength: 1, maxLength: 2 }),
    isWrapped: fc.boolean(),
  });
const recipes = recipeOf(rarely(huge, usual));
const cloned = (recipe) => describe(structuredClone(build(recipe)));
const startGraphs = (options) => start({ modules: [fixture('graphs.js')], ...options });

test('a value arrives as structuredClone makes it: as an input and as a result, queued and sent to one worker', async () => {
  const { master } = await startGraphs();
  const numRuns = 300;
  // Each run takes a call number in the queue and one in the worker's ring, so both wrap around.
  expect(FIRST_NUMBER + numRuns / 2).toBeGreaterThan(2 ** 31);
  const property = fc.asyncProperty(recipes, async (recipe) => {
    const [expected, text] = [cloned(recipe), JSON.stringify(recipe)];
    const lease = await master.borrow('build', text);
    expect(describe(lease.value)).toBe(expected);
    lease.release();
    expect(describe(await master.run('build', text))).toBe(expected);
    expect(await master.run('describe', build(recipe))).toBe(expected);
    expect(await master.broadcast('describe', build(recipe))).toEqual([expected]);
  });
  await fc.assert(property, { seed, numRuns });
});

test('and so it does behind a full queue, and in the batches of a map', async () => {
  const { master, note, noted } = await startGraphs({ workers: 2 });
  const small = fc.sample(recipeOf(usual), { seed, numRuns: 200 });
  const all = [
    ...range(CELL_COUNT + 1).map((value) => ({ nodes: [{ kind: 'number', value }], buffers: [] })),
    ...small,
    ...fc.sample(recipes, { seed, numRuns: 60 }),
  ];
  const [expected, texts] = [all.map(cloned), all.map((recipe) => JSON.stringify(recipe))];
  const blocked = [master.run('block'), master.run('block')];
  await noted('blocked', 2);
  const inputs = Promise.all(all.map((recipe) => master.run('describe', build(recipe))));
  const results = Promise.all(texts.map((text) => master.run('build', text).then(describe)));
  note('open');
  await Promise.all(blocked);
  expect(await inputs).toEqual(expected);
  expect(await results).toEqual(expected);

  const mapped = [];
  for await (const result of master.map('build', texts)) mapped.push(describe(result));
  expect(mapped).toEqual(expected);
  // With its buffers in the same value, no view is cut to its own bytes.
  const whole = small.map((recipe) => ({
    ...recipe,
    isWrapped: true,
    nodes: [...recipe.nodes, ...[0, 1].map((i) => ({ kind: 'bare', index: i }))],
  }));
  const described = [];
  for await (const result of master.map('describe', whole.map(build))) described.push(result);
  expect(described).toEqual(whole.map(cloned));
});

test('messages of every length near the limits of the queue and the rings arrive whole', async () => {
  const { master } = await start();
  const near = (limit, reach) => range(2 * reach).map((i) => limit - reach + i);
  const lengths = [
    ...range(1100),
    ...near(QUEUE_SIZE - 40, 24),
    ...near(QUEUE_SIZE / 2 - 40, 12),
    ...near(QUEUE_SIZE / 4 - 2048, 40),
  ];
  const texts = lengths.map((length) => `${length} `.repeat(length / 2 + 1).slice(0, length));
  const echoes = await Promise.all(texts.map((text) => master.run('echo', text)));
  expect(lengths.filter((_, i) => echoes[i] !== texts[i])).toEqual([]);
});
