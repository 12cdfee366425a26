import fc from 'fast-check';
import { expect, test } from 'vitest';
import { code, MiB, range, start } from './helpers.js';

const TYPES = Object.getOwnPropertyNames(globalThis).filter(
  (name) => /Array$/.test(name) && globalThis[name].BYTES_PER_ELEMENT !== undefined,
);

/** The bodies, which both a team and a serial loop run. Some indexes give no value, and some give thousands. */
function bodiesFor({ seed, type, density, length, matches }) {
  const hash = (i) => (Math.imul(i + seed, 0x9e3779b1) >>> 8) % 1000;
  const term = (i) => Math.sin(i + seed) * 10 ** ((i * 7 + seed) % 19);
  const valueAt = (i) => (type.startsWith('Big') ? BigInt(hash(i) - 500) << 50n : term(i));
  const valuesAt = (i, count) => Array.from({ length: count }, (_, k) => valueAt(i + k));
  return {
    output(from, to, out) {
      for (let i = from; i < to; i++) {
        const roll = hash(i);
        if (roll >= density) continue;
        if (roll % 400 === 0) out.append(globalThis[type].from(valuesAt(i, 1 + ((i * 131) % 3000))));
        else if (roll % 50 === 1) out.append(valuesAt(i, i % 5));
        else if (roll % 200 === 2)
          out.append((type.startsWith('Big') ? BigInt64Array : Float32Array).from(valuesAt(i, 40)));
        else out.push(valueAt(i));
      }
    },
    add(from, to, sums) {
      for (let i = from; i < to && length > 0; i++) sums[(hash(i) * 977) % length] += term(i);
    },
    search(from, to) {
      const inPiece = matches.filter((index) => index >= from && index < to);
      return inPiece.length === 0 ? -1 : Math.min(...inPiece);
    },
  };
}

function loops(_, { team }, { bodies, ...given }) {
  const { count, grain, type, length } = given;
  const { output, add, search } = new Function(`return ${bodies}`)()(given);
  const pieces = [];
  const noting = (from, to, sums) => pieces.push([from, to]) && add(from, to, sums);
  return {
    values: team.collect(count, globalThis[type], output, { grain }),
    totals: team.reduceArray(count, length, noting, { grain }),
    found: team.find(count, search, { grain }),
    pieces,
  };
}

const cases = fc
  .record({
    count: fc.oneof(fc.nat(3), fc.nat(100), fc.nat(20_000), fc.constantFrom(4096, 4097, 8193)),
    grain: fc.oneof(
      fc.constant(undefined),
      fc.integer({ min: 1, max: 3 }),
      fc.integer({ min: 1, max: 30_000 }),
    ),
    seed: fc.nat(1000),
    density: fc.constantFrom(0, 3, 500, 1000),
    length: fc.constantFrom(0, 1, 7, 9, 300, 40_000),
    places: fc.array(fc.nat(20_000), { maxLength: 4 }),
  })
  .filter(({ count, grain, length }) => (count / (grain ?? count + 1)) * length < 1e7);

const bitsOf = (array) => Buffer.from(array.buffer, array.byteOffset, array.byteLength).toString('base64');

function serially(given, pieces) {
  const { output, add, search } = bodiesFor(given);
  const values = [];
  output(0, given.count, { push: (value) => values.push(value), append: (array) => values.push(...array) });
  const totals = new Float64Array(given.length);
  for (const [from, to] of pieces) {
    const sums = new Float64Array(given.length);
    add(from, to, sums);
    for (let i = 0; i < sums.length; i++) totals[i] += sums[i];
  }
  return { values: globalThis[given.type].from(values), totals, found: search(0, given.count) };
}

const summaryOf = ({ values, totals, found }) =>
  [values.constructor.name, bitsOf(values), totals.constructor.name, bitsOf(totals), found].join();

test('collect, reduceArray and find give the bits of a serial loop, for 1 to 8 workers and without threads', async () => {
  const settings = [{ threads: false }, ...range(8).map((i) => ({ workers: i + 1 }))];
  const rigs = [];
  // A quarter of the smaller heap has room for fewer rows of 40,000 sums than a team has members.
  for (const [i, options] of settings.entries())
    rigs.push(await start({ heapSize: (i % 2 ? 4 : 16) * MiB, ...options }));
  const seen = { empty: 0, noOutput: 0, noMatch: 0, match: 0 };

  const check = async (type, { places, ...rest }) => {
    const given = {
      ...rest,
      type,
      matches: rest.count === 0 ? [] : places.map((place) => place % rest.count),
    };
    const input = code(loops, { ...given, bodies: String(bodiesFor) });
    let expected;
    for (const [i, { master }] of rigs.entries()) {
      const lease = (i + given.seed) % 2 === 0 ? await master.borrowParallel('evaluate', input) : undefined;
      const results = lease?.value ?? (await master.parallel('evaluate', input));
      const pieces = results.flatMap(({ pieces }) => pieces).sort(([a], [b]) => a - b);
      expect(pieces.reduce((end, [from, to]) => (from === end ? to : NaN), 0)).toBe(given.count);
      expected ??= summaryOf(serially(given, pieces));
      expect(results.map((result) => summaryOf(result) === expected)).toEqual(results.map(() => true));
      if (i === 0 && given.count === 0) seen.empty++;
      else if (i === 0 && results[0].values.length === 0) seen.noOutput++;
      if (i === 0) seen[results[0].found < 0 ? 'noMatch' : 'match']++;
      lease?.release();
    }
  };
  expect(TYPES.length).toBeGreaterThanOrEqual(11);
  for (const [seed, type] of TYPES.entries())
    await fc.assert(
      fc.asyncProperty(cases, (given) => check(type, given)),
      { seed, numRuns: 10 },
    );
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(3);
}, 180_000);
