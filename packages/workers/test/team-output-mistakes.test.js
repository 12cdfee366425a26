// Each mistake fails the whole team with its own error, and leaves nothing allocated.

import { describe, expect, test } from 'vitest';
import { code, coded, rejection, start } from './helpers.js';

const bad = (message) => coded('ERR_INVALID_ARGUMENT', message);
const FULL = coded('ERR_OUT_OF_MEMORY', /raise heapSize/);

const MISTAKES = [
  [(team) => team.array(Array, 1), bad(/^type must be a typed array class/)],
  [(team) => team.array(DataView, 1), bad(/^type must be a typed array class/)],
  [(team) => team.array(Object.assign(class {}, { BYTES_PER_ELEMENT: 1 }), 1), bad(/^type must be/)],
  [(team) => team.array(Uint8Array, -1), bad(/^length must be a whole number/)],
  [(team) => team.array(Uint8Array, 1.5), bad(/^length must be a whole number/)],
  [(team) => team.array(Uint8Array), bad(/^length must be .* but is undefined/)],
  [(team) => team.array(Float64Array, 2 ** 21), FULL],
  [(team) => team.array(Float64Array, 2 ** 52), FULL],
  [(team) => team.collect(9, 'u8', () => {}), bad(/^type must be a typed array class/)],
  [(team) => team.collect(9, Uint8Array), bad(/body must be a function/)],
  [(team) => team.collect(9, Uint8Array, async () => {}), bad(/has returned a promise/)],
  [
    (team) => team.collect(9, Uint8Array, (i, _, out) => out.push(i < 8 ? 1 : '1')),
    bad(/Uint8Array .* must be a number/),
  ],
  [(team) => team.collect(1, Uint8Array, (_, __, out) => out.push(1) ?? out.push()), bad(/but is undefined/)],
  [(team) => team.collect(9, Uint8Array, (_, __, out) => out.push(1n)), bad(/must be a number/)],
  [
    (team) => team.collect(1, BigInt64Array, (_, __, out) => out.push(1n) ?? out.push(1)),
    bad(/must be a bigint/),
  ],
  [
    (team) => team.collect(1, Uint8Array, (_, __, out) => out.push(1) ?? out.push(1, 2)),
    bad(/takes one value/),
  ],
  [
    (team) => team.collect(9, Uint8Array, (_, __, out) => out.append('text')),
    bad(/a typed array or an array/),
  ],
  [(team) => team.collect(9, Uint8Array, (_, __, out) => out.append([1, null])), bad(/but is null/)],
  [
    (team) => team.collect(9, Float64Array, (_, __, out) => out.append(new BigInt64Array(99))),
    bad(/must be a number/),
  ],
  [(team) => team.collect(99, Uint8Array, (_, __, out) => out.append(new Uint8Array(2 ** 20))), FULL],
  // The pieces fit into the members' heaps, but the array does not fit beside them.
  [(team) => team.collect(2, Uint8Array, (_, __, out) => out.append(new Uint8Array(3.9 * 2 ** 20))), FULL],
  [(team) => team.reduceArray(9, -1, () => {}), bad(/^length must be a whole number/)],
  [(team) => team.reduceArray(9, 2 ** 32 + 1, () => {}), bad(/^length must be a whole number/)],
  [(team) => team.reduceArray(9, 2 ** 20, () => {}), FULL],
  [(team) => team.reduceArray(9, 1, async () => {}), bad(/has returned a promise/)],
  [(team) => team.reduceArray(9, 9, (from) => from === 8 && JSON.parse('{')), { name: 'SyntaxError' }],
  [
    (team) => team.find(9, () => {}),
    bad(/must be -1 or an index of its piece, from \d to \d, but is undefined/),
  ],
  [(team) => team.find(9, (_, to) => to), bad(/an index of its piece/)],
  [(team) => team.find(9, (from) => (from < 5 ? -1 : from - 1)), bad(/an index of its piece/)],
  [(team) => team.find(9, (from) => from + 0.5, { grain: 3 }), bad(/an index of its piece/)],
  [(team) => team.find(9, () => false), bad(/but is false/)],
  [(team) => team.find(9, async () => -1), bad(/has returned a promise/)],
  [(team) => team.find(9, () => -1, { grain: 0 }), bad(/^grain must be/)],
  [(team) => team.free(new Uint8Array(1)), bad(/is not the very array/)],
  [(team) => team.free(), bad(/cannot free undefined/)],
  [(team, array) => team.free(array.subarray(0)), bad(/is not the very array/)],
  [(team, array) => team.free(array) ?? team.free(array), bad(/is freed already/)],
  [(team) => team.for(9, () => team.array(Uint8Array, 1)), bad(/^team.array cannot be called inside a loop/)],
  [(team, array) => team.for(9, () => team.free(array)), bad(/^team.free cannot be called inside a loop/)],
];

const DISAGREEMENTS = [
  [
    (team) => team.array(team.rank === 1 ? Int8Array : Uint8Array, 4),
    'member 0 has called team.array with Uint8Array and a length of 4, but member 1 has called team.array with Int8Array and a length of 4',
  ],
  [
    (team) => team.array(Uint8Array, team.rank),
    'a length of 0, but member 1 has called team.array with Uint8Array and a length of 1',
  ],
  [
    (team) => team.collect(4, team.rank === 1 ? Int32Array : Float32Array, (_, __, out) => out.push(1)),
    'team.collect with a count of 4, Float32Array and a grain of 1, but member 1 has called team.collect with a count of 4, Int32Array and',
  ],
  [
    (team) => team.reduceArray(4, 1 + 99 * team.rank, (_, __, sums) => sums.fill(1)),
    'a length of 1 and a grain of 1, but member 1 has called team.reduceArray with a count of 4, a length of 100 and',
  ],
  [
    (team) => team[team.rank === 1 ? 'for' : 'find'](4, (from) => from),
    'team.find with a count of 4 and a grain of 1, but member 1 has called team.for with',
  ],
  [
    (team, array) => team.free([team.array(Uint8Array, 1), array][team.rank]),
    "team.free with the team's array number 2, but member 1 has called team.free with the team's array number 1",
  ],
  [
    (team, array) => team.rank === 1 && team.free(array),
    'member 0 has returned from its task, but member 1 has called team.free',
  ],
];

/** The team has an array already, and the task swallows the error. */
function make(_, { team }, mistake) {
  const array = team.array(Uint8Array, 10_000);
  try {
    new Function(`return ${mistake}`)()(team, array);
  } catch {}
}

async function expectEach(options, method, cases) {
  const { master } = await start(options);
  const usedNow = () =>
    master.broadcast(
      'evaluate',
      code(({ cycle }) => cycle.pool.heap.stats().used),
    );
  const empty = await usedNow();
  for (const [mistake, expected] of cases) {
    expect(
      await rejection(master[method]('evaluate', code(make, String(mistake)))),
      String(mistake),
    ).toMatchObject(expected);
    expect(await usedNow(), String(mistake)).toEqual(empty);
  }
}

describe.each([
  [{ workers: 3 }, 'parallel'],
  [{ workers: 2, debug: true }, 'borrowParallel'],
  [{ threads: false }, 'borrow'],
])('with %o, in %s', (options, method) => {
  test('a bad type, length, value or index, or a full heap, fails the team', () =>
    expectEach(options, method, MISTAKES));
});

test('members that disagree are told who did what', () =>
  expectEach(
    { workers: 2 },
    'parallel',
    DISAGREEMENTS.map(([mistake, words]) => [
      mistake,
      { code: 'ERR_INVALID_ARGUMENT', message: expect.stringContaining(words) },
    ]),
  ));

test('an out that is kept past its piece throws, and adds nothing', async () => {
  const { parallel } = await start({ workers: 2 });
  const results = await parallel((_, { team }) => {
    const errors = [];
    let kept;
    const useKept = () => {
      for (const use of [() => kept.push(7), () => kept.append([]), () => kept.append(new Uint8Array(99))]) {
        try {
          if (kept !== undefined) errors.push(use());
        } catch ({ message }) {
          errors.push(message);
        }
      }
    };
    const values = team.collect(5, Uint8Array, (from, _, out) => {
      useKept();
      out.push(from);
      kept = out;
    });
    useKept();
    return { values, errors };
  });
  expect(results.map(({ values }) => values.join(''))).toEqual(['01234', '01234']);
  expect(results.flatMap(({ errors }) => errors)).toEqual(
    Array(15).fill(expect.stringMatching(/piece .* has ended/)),
  );
});
