// What a trace says of a failure: when it was, what was thrown, and where.

import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { createProject, fixture } from './helpers.js';

const file = fixture('failures.js');
const LINES = readFileSync(file, 'utf8').split('\n');
const thrownAt = (type, mark) => ({
  type,
  file,
  line: LINES.findIndex((line) => line.endsWith(`// ${mark}`)) + 1,
});
const firstExitStep = ({ steps }) => steps.find(({ kind }) => kind === 'exitProcess' || kind === 'cleanup');

async function trace(args, files) {
  const project = createProject(files);
  const { code, stdout, stderr } = await project.run('trace', '--json', '--perfetto', 'p.json', ...args);
  expect(code, stderr).toBe(0);
  const { lanes } = JSON.parse(stdout);
  const [workers, generations] = ['worker', 'generation'].map((kind) =>
    lanes.filter((lane) => lane.kind === kind),
  );
  return { workers, generations, events: JSON.parse(project.read('p.json')).traceEvents };
}

test('a crash is dated before its exit hooks, though the master hears of it after them', async () => {
  const { workers, events } = await trace([file, 'crashes']);
  const crashed = workers.filter(({ reason }) => reason === 'crashed');
  expect(crashed.map(({ failure }) => failure.thrown)).toEqual([
    thrownAt('TypeError', 'bug'),
    undefined,
    thrownAt('SyntaxError', 'quoted'),
    { type: 'string' },
  ]);
  for (const lane of crashed) {
    expect(lane.failure).toMatchObject({ message: lane.error, time: lane.exiting });
    expect(lane.failure.time).toBeLessThanOrEqual(firstExitStep(lane).start);
  }
  expect(crashed[0].failure.time).toBeLessThan(firstExitStep(crashed[0]).start);
  expect(events.filter(({ name }) => name.endsWith(' failed]')).map(({ ts }) => ts)).toEqual(
    crashed.map(({ failure }) => failure.time * 1000),
  );
});

test('a failed start names the line in its hook', async () => {
  const { workers, generations } = await trace([file, 'starts']);
  expect(generations.map(({ errors }) => errors.map(({ thrown }) => thrown))).toEqual([
    [thrownAt('RangeError', 'initModule')],
    [thrownAt('URIError', 'initProcess')],
  ]);
  expect(workers.map(({ failure }) => failure.thrown)).toEqual([thrownAt('URIError', 'initProcess')]);
  expect(workers[0].failure.time).toBeLessThan(firstExitStep(workers[0]).start);
});

test('a termination is dated after the hook that caused it', async () => {
  const [worker] = (await trace([file, 'hang'])).workers;
  expect([worker.reason, worker.failure.thrown]).toEqual(['terminated', undefined]);
  expect(worker.failure.time).toBeGreaterThan(firstExitStep(worker).start);
});

test("the place is the program's line, not the package's, and is found for a syntax error", async () => {
  const { generations } = await trace(['main.mjs'], {
    'main.mjs': `import { startMaster } from 'cyclepool';
      for (const name of ['./a (1).mjs', './b.cjs'])
        await startMaster({ modules: [new URL(name, import.meta.url)], workers: 1 }).catch(() => {});`,
    'a (1).mjs': `import { defineModule } from 'cyclepool';
      export default defineModule({ name: 'a', initProcess({ pool }) {
        pool.alloc(-1);
      } });`,
    'b.cjs': '\nlet let = 1;',
  });
  expect(generations.map(({ errors }) => errors[0].thrown)).toEqual([
    { type: 'CyclepoolError', file: expect.stringMatching(/^\/.*\/a \(1\)\.mjs$/), line: 3 },
    { type: 'SyntaxError', file: expect.stringMatching(/^\/.*\/b\.cjs$/), line: 2 },
  ]);
});
