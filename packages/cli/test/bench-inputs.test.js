import { expect, test } from 'vitest';
import { createProject } from './helpers.js';

const MODULE = `import { setTimeout as sleep } from 'node:timers/promises';
import { isMainThread } from 'node:worker_threads';
import { defineModule } from 'cyclepool';
export default defineModule({ name: 'm', tasks: {
  async useUp(flags, task, team) {
    if (team.rank > 0) return;
    if (Atomics.exchange(flags, 0, 2) !== 1) throw new Error('the input was not restored');
    await sleep(1);
    if (Atomics.exchange(flags, 0, 0) !== 2) throw new Error('beforeEach ran during a call');
  },
  pop(list) { if (list.pop() !== 'added') throw new Error('beforeEach was not seen'); },
  read() {},
  sort: (values) => void values.sort(),
  swap: ({ deep: [map] }) => void map.get('values').reverse(),
  raw: (buffer) => void new Uint8Array(buffer).fill(1),
  struct({ node }) { node.next.value = 7; },
  rows({ rows }) { rows.at(2).value = 7; },
  array: ({ array }) => void array.view().fill(7),
  column: ({ table }) => void table.columns.count.view().fill(7),
  count: (list) => { if (list.length !== 22000) throw new Error('cut short'); },
  block: () => void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2),
  object() { throw { status: 507, a: { b: { c: { detail: 'no shelf' } } } }; },
  string: async () => { throw 'no shelf'; },
  nothing() { throw undefined; },
  cause() { throw new Error('no stock', { cause: { detail: 'no shelf' } }); },
  blank() { throw Object.assign(new Error(), { detail: 'no shelf' }); },
  onMain() { if (isMainThread) throw { detail: 'no shelf' }; },
} });`;

function bench(task, setup, ...flags) {
  const [name, source = ''] = Array.isArray(setup) ? setup : ['setup.mjs', setup];
  const { run } = createProject({ 'm.mjs': MODULE, [name]: source });
  const args = ['--quick', '--json', '--workers', '1', ...(source ? ['--setup', name] : []), ...flags];
  return run('bench', 'm.mjs', task, ...args);
}

async function jsonOf(...args) {
  const { code, stdout, stderr } = await bench(...args);
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout);
}

const RESTORES = `import { setTimeout as sleep } from 'node:timers/promises';
export const options = { concurrency: 4 };
export const input = (master) => master.createPool().array(Int32Array, 1);
export async function beforeEach(flags) { await sleep(1); flags[0] = 1; }`;

test.each([[[]], [['--parallel']]])(
  'beforeEach runs before each call, and never beside one: %j',
  async (flags) => {
    const { results, noThreads, warnings } = await jsonOf('useUp', RESTORES, '--workers', '2', ...flags);
    expect([results.length, noThreads.inFlight]).toEqual([2, 1]);
    expect(warnings.join()).not.toMatch(/shared input|exports/);
  },
);

test('beforeEach is outside the timing, and goes with --input', async () => {
  // It puts the clock forward by an hour.
  const setup = `const now = performance.now.bind(performance);
    let skipped = 0;
    performance.now = () => now() + skipped;
    export function beforeEach(list) { list.push('added'); skipped += 3_600_000; }`;
  const { results, noThreads, verdict } = await jsonOf('pop', setup, '--input', '[]');
  for (const { p99, throughput } of [...results, noThreads]) {
    expect(p99).toBeLessThan(60_000);
    expect(throughput).toBeGreaterThan(1 / 60);
  }
  expect(verdict.kind).toBe('one-at-a-time');
});

const inputOf = (expression) => `import { defineStruct, PoolArray, Table } from 'cyclepool';
const Node = defineStruct('Node', { value: 'f64', label: 'string', next: 'self' });
export function input(master) {
  const pool = master.createPool();
  const values = pool.array(Float64Array, 3);
  values.set([3, 1, 2]);
  const node = Node.create(pool);
  node.next = Node.create(pool);
  node.next.next = node;
  const array = new PoolArray(pool, Int32Array);
  array.push(1);
  const table = new Table(pool, { key: 'number', columns: { count: Float64Array } });
  table.add(1);
  const all = { node, rows: Node.array(pool, 3), array, table, deep: [new Map([['values', values]])] };
  all.self = all;
  return ${expression};
}`;

test.each([
  ['sort', 'values'],
  ['swap', 'all'],
  ['raw', 'new SharedArrayBuffer(8)'],
  ['struct', 'all'],
  ['rows', 'all'],
  ['array', 'all'],
  ['column', 'all'],
  ['sort', 'values', '--parallel'],
])('task %s is warned of changing its shared input', async (task, expression, ...flags) => {
  const { warnings } = await jsonOf(task, inputOf(expression), ...flags);
  expect(warnings).toEqual([expect.stringMatching(`"${task}" changes its shared input.*beforeEach`)]);
});

test.each([
  ['read', 'all'],
  ['sort', 'values.slice()'],
])('task %s on %s is not', async (task, expression) => {
  expect((await jsonOf(task, inputOf(expression))).warnings).toEqual([]);
});

test.each([
  ['setup.mjs', 'export const options = {}, beforeeach = () => {};', ['beforeeach']],
  ['setup.mjs', 'export const options = {}; export default () => {};', ['default']],
  ['setup.mjs', 'export default { options: {}, afterEach() {} };', ['afterEach']],
  ['setup.cjs', 'module.exports = { options: {}, teardown() {} };', ['teardown']],
  ['setup.cjs', 'exports.__esModule = true; exports.options = {};', []],
  ['setup.mjs', 'export { default, default as m } from "./m.mjs"; export const options = {};', []],
])('the unknown exports of %s with %s are %j', async (name, source, unknown) => {
  const { warnings } = await jsonOf('read', [name, source]);
  expect(warnings).toEqual(
    unknown.map((each) => expect.stringContaining(`exports "${each}", which is unknown`)),
  );
});

test('an input as large as the command line takes is measured', async () => {
  const { results } = await jsonOf('count', '', '--input', JSON.stringify(Array(22_000).fill('a')));
  expect(results).toHaveLength(1);
});

test('with no threads, a synchronous task has one call in flight, for both figures', async () => {
  const { throughput, p50, inFlight } = (await jsonOf('block', '', '--workers', '2')).noThreads;
  expect(inFlight).toBe(1);
  // Half of the calls take p50 or more, whatever the load.
  expect(throughput * p50).toBeLessThanOrEqual(2000);
});

test.each([
  ['object', '', [], /Task "object" failed: .*507.*no shelf/],
  ['object', '', ['--parallel'], /Task "object" failed: .*507.*no shelf/],
  ['string', '', ['--parallel'], /failed: 'no shelf'/],
  ['nothing', '', ['--parallel'], /failed: undefined/],
  ['cause', '', [], /failed: no stock .*no shelf/],
  ['blank', '', [], /failed: Error .*no shelf/],
  ['object', 'export function beforeEach() {}', [], /Task "object" failed: .*no shelf/],
  [
    'read',
    'export function beforeEach() { throw { detail: "no shelf" } }',
    [],
    /setup\.mjs failed in beforeEach: .*no shelf/,
  ],
  ['read', 'export const beforeEach = 1', [], /"beforeEach" must be a function/],
  ['sort', 'export const options = {}, inputs = () => []', [], /exports "inputs".*Task "sort" failed/s],
])('task %s with %j and %j fails with its cause', async (task, setup, flags, cause) => {
  expect(await bench(task, setup, ...flags)).toEqual({
    code: 1,
    stdout: '',
    stderr: expect.stringMatching(cause),
  });
});

test('what a task throws with no threads is shown too', async () => {
  expect((await jsonOf('onMain', '')).warnings).toEqual([expect.stringMatching(/no threads.*no shelf/)]);
});
