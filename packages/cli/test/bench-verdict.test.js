// On given figures, so that nothing depends on the machine's speed or load.

import { expect, test } from 'vitest';
import { LoadMeter } from '../dist/bench/load.js';
import { leanestOf } from '../dist/bench/methods.js';
import { linesOf, renderReport } from '../dist/bench/report.js';

const IDLE = { cores: 8, available: 8, used: 0.1 };
const steady = (rate) => [rate, rate, rate];

/** `rates` has the throughput of each run, by count of workers. 0 stands for no threads. */
function report(
  rates,
  { load = IDLE, quick = false, isParallel = false, hasBeforeEach = false, ...more } = {},
) {
  const runs = Object.entries(rates).flatMap(([workers, each]) =>
    (Array.isArray(each) ? each : steady(each)).map((throughput, i) => ({
      workers: Number(workers),
      throughput,
      p50: 1000 / throughput + i,
      p99: 2000 / throughput + i,
      inFlight: 1,
      arenaPeak: 0,
      hasBeforeEach,
    })),
  );
  const machine = { hardware: 'h', software: 's', quick };
  return renderReport(machine, { module: 'm', task: 't', isParallel }, { runs, load, warnings: [], ...more });
}

const SCALES = { 0: 100, 1: 100, 2: 200 };
const busy = (cores, available, used) => ({ load: { cores, available, used } });

test.each([
  ['a plateau', { 0: 100, 1: 100, 2: 199, 4: 199.5, 8: 200 }, {}, 'pays', 2],
  ['a steady rise', { 0: 100, 1: 100, 2: 190, 4: 350, 8: 400 }, {}, 'pays', 8],
  ['a fall after the best', { 0: 100, 1: 100, 2: 190, 4: 150 }, {}, 'pays', 2],
  ['a gap within the spread of the best', { 0: 100, 1: 100, 2: 180, 4: [185, 200, 215] }, {}, 'pays', 2],
  ['a gap within the spread of the smaller', { 0: 100, 1: 100, 2: [165, 180, 195], 4: 200 }, {}, 'pays', 2],
  ['the same gap between steady runs', { 0: 100, 1: 100, 2: 180, 4: 200 }, {}, 'pays', 4],
  ['a count near the best that does not itself pay', { 0: 100, 1: 108, 2: 112 }, {}, 'pays', 2],
  ['a slight gain', { 0: 100, 1: 90, 2: 105 }, {}, 'does-not-pay', null],
  ['a gain within the spread', { 0: [90, 100, 110], 1: 90, 2: 115 }, {}, 'does-not-pay', null],
  ['a loss', { 0: 1e6, 1: 90, 2: 105 }, {}, 'does-not-pay', null],
  ['no base', { 0: [1, 50], 1: 100, 2: 199, 4: 200 }, { needsThreads: new Error('x') }, 'no-baseline', 2],
  ['runs on workers that disagree', { ...SCALES, 2: [120, 200, 205] }, {}, 'noisy', null],
  ['runs with no threads that disagree', { ...SCALES, 0: [50, 100, 101] }, {}, 'noisy', null],
  ['one of two cores in use', SCALES, busy(2, 2, 1), 'busy', null],
  ['a quick run on a busy machine', SCALES, { ...busy(2, 2, 1), quick: true }, 'busy', null],
  ['a little in the background', SCALES, busy(2, 2, 0.3), 'pays', 2],
  ['a load that leaves enough cores', SCALES, busy(64, 2, 30), 'pays', 2],
  ['a load that does not', { ...SCALES, 8: 500 }, busy(8, 8, 3), 'busy', null],
  ['beforeEach', SCALES, { hasBeforeEach: true }, 'one-at-a-time', null],
  ['beforeEach for a team', SCALES, { hasBeforeEach: true, isParallel: true }, 'pays', 2],
  ['an interruption', SCALES, { stoppedBy: new Error('x') }, 'incomplete', null],
])('the verdict on %s', (_, rates, options, kind, workers) => {
  const { json, text, html } = report(rates, options);
  expect(json.verdict).toMatchObject({ kind, workers });
  for (const form of [text, html]) expect(form).toContain(json.verdict.text);
  if (workers !== null) expect(json.verdict.text).toContain(`use ${workers} workers`);
  if (!options.quick)
    expect(/Workers (pay|do not make it faster)/.test(text)).toBe(['pays', 'does-not-pay'].includes(kind));
});

test('a verdict gives the figures that it rests on', () => {
  const textOf = (...args) => report(...args).json.verdict.text;
  expect(textOf({ 0: 100, 1: 100, 2: 195, 8: 200 })).toMatch(
    /2 workers, for 1\.95× that\. More gain nothing/,
  );
  expect(textOf({ 0: 100, 1: 90, 2: 105 })).toMatch(/1\.05× that, which is within the noise/);
  expect(textOf({ ...SCALES, 2: [120, 200, 220] })).toMatch(/disagree.*on 2 workers differ by 50%/);
  expect(textOf(SCALES, busy(2, 2, 1.5))).toMatch(/busy.*1\.5 of its 2 cores/);
  expect(textOf(SCALES, { ...busy(2, 2, 1.5), hasBeforeEach: true })).toMatch(/beforeEach.*busy/);
});

test('a median that stalls have left far from the rate comes with the mean', () => {
  const run = (workers, p50) => ({ workers, throughput: 100, p50, p99: 50, inFlight: 1, arenaPeak: 0 });
  const textWith = (p50) => report({}, { runs: [run(1, 10), run(0, p50)] }).text;
  expect(textWith(2)).toMatch(
    /takes 2(\.0+)? ms at the median but 10(\.0)? ms on average, and there are 100/,
  );
  expect(textWith(10)).toMatch(/takes 10(\.0)? ms, and there are 100/);
});

test('with no threads, all figures are of one run', () => {
  expect(report({ 0: [100, 110, 90], 1: 100 }).json.noThreads).toEqual({
    throughput: 100,
    p50: 10,
    p99: 20,
    inFlight: 1,
  });
});

test('and of one stretch of calls, with more in flight only if that gains', () => {
  const timing = (throughput, inFlight) => ({ throughput, inFlight });
  expect(leanestOf([timing(48, 1), timing(490, 1)])).toEqual(timing(48, 1));
  expect(leanestOf([timing(100, 1), timing(102, 4)])).toEqual(timing(100, 1));
  expect(leanestOf([timing(100, 1), timing(390, 4), timing(380, 16)])).toEqual(timing(390, 4));
});

test.each([0.001, 0.5, 3, 50, 1e5])('the chart has a line for no threads at %d times one worker', (level) => {
  const { html, json } = report({ 0: 100 * level, 1: 100, 2: 200 });
  expect(html).toMatch(/>measured<.*>ideal<.*>no threads</s);
  expect(html).not.toMatch(/NaN|Infinity/);
  const series = linesOf({ points: json.results, noThreads: json.noThreads });
  expect(series[2].points.flat()).toEqual([1, level, 2, level]);
  expect(json.verdict.kind).toBe(level > 2 ? 'does-not-pay' : 'pays');
});

test('with one count of workers, no threads is drawn as a dot', () => {
  expect(report({ 0: 150, 1: 100 }).html.match(/<circle/g)).toHaveLength(3);
});

test('a core that is at work counts as load', async () => {
  const meter = new LoadMeter();
  const sampled = meter.sample();
  for (const end = performance.now() + 300; performance.now() < end; );
  await sampled;
  const { used, cores } = meter.read();
  expect(used).toBeGreaterThan(0.3);
  expect(used).toBeLessThanOrEqual(cores);
});
