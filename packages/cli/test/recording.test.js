// Runs that are too long for a test to live through, as the messages that they would send.

import { expect, test } from 'vitest';
import { renderPage } from '../dist/trace/html.js';
import { framesOf, joinFrames } from '../dist/trace/pipe.js';
import { Recording } from '../dist/trace/recording.js';
import { thinSamples } from '../dist/trace/thinning.js';
import { abridge } from '../src/trace/probe/abridge.js';

const TEN_MINUTES = 600_000;
const range = (length) => Array.from({ length }, (_, i) => i);
const pool = (name, blocks, children = []) => ({
  name,
  current: Math.max(blocks - 7, 0),
  blocks: range(blocks).map(() => ({ size: 16384, used: 16000, failed: 6 })),
  large: [{ size: 5000 }],
  cleanups: 1,
  children,
});
const pictureOf = (pools, used = 1000) => abridge({ type: 'heap', stats: { used }, pools }).sample;
const PICTURE = pictureOf([pool('cycle', 1), pool('<é>'.repeat(20), 20)]);

/** Eight workers that are replaced after each `life`, and sampled at each `interval`. */
function record(life, interval, sampleAt = () => PICTURE) {
  const recording = new Recording(0);
  const add = (type, time, more) => recording.add({ type, time, masterId: 1, ...more }, 0);
  for (let start = 0, generation = 1; start < TEN_MINUTES; start += life, generation++) {
    const workers = range(8).map((slot) => ({ generation, slot, workerId: 8 * generation + slot }));
    add('generation-start', start, { generation });
    for (const worker of workers) {
      add('worker-start', start, worker);
      for (const stepId of range(10)) {
        add('step-start', start, { ...worker, stepId, kind: 'initProcess', name: `module ${stepId}` });
        add('step-end', start, { ...worker, stepId });
      }
    }
    for (let time = start + interval; time <= start + life; time += interval) {
      for (const worker of workers) {
        const sample = sampleAt(time);
        add('activity', time, { ...worker, sample: [(time - start) / 2, time, sample.used, 0, 'task'] });
        add('heap', time, { ...worker, sample });
      }
    }
    const error = start === TEN_MINUTES / 2 ? 'a crash' : undefined;
    for (const worker of workers) add('worker-exit', start + life, { ...worker, reason: 'reload', error });
    add('generation-exit', start + life, { generation });
  }
  return recording.finish('main.js', 'exited', TEN_MINUTES);
}

test('ten minutes of samples are thinned evenly, and keep the totals and a brief peak', () => {
  const trace = record(TEN_MINUTES, 50, (time) => (time === 123_450 ? { ...PICTURE, used: 9e6 } : PICTURE));
  expect(Buffer.byteLength(renderPage(trace))).toBeLessThan(5e6);
  expect([trace.isThinned, trace.omittedLanes]).toEqual([true, 0]);
  for (const { heaps, activity } of trace.lanes.slice(2)) {
    expect(heaps.filter(({ used }) => used === 9e6).map(({ time }) => time)).toEqual([123_450]);
    expect(activity.filter(([, , , used]) => used === 9e6)).toHaveLength(1);
    // The page shows a sample until the next one.
    expect(heaps.find(({ time }) => time > 123_450).time).toBeLessThan(133_450);
    expect(activity.at(-1).slice(0, 2)).toEqual([TEN_MINUTES, TEN_MINUTES / 2]);
    expect(Math.max(...heaps.map(({ time }, i) => time - (heaps[i - 1]?.time ?? 0)))).toBeLessThan(
      TEN_MINUTES / 30,
    );
  }
});

test('a thinned burst does not hide that its memory was freed', () => {
  const burst = (time) =>
    range(5000).map((i) => ({ ...PICTURE, time: time + i / 100, used: i === 4999 ? 0 : i }));
  const lane = { kind: 'worker', start: 0, activity: [], heaps: [...burst(0), ...burst(500_000)] };
  thinSamples([lane], TEN_MINUTES, 100_000);
  expect(lane.heaps.map(({ used }) => used)).toEqual([4998, 0, 4998, 0]);
});

test('of thousands of workers it keeps the first, the last and those that failed, and counts the rest', () => {
  const trace = record(1000, 500);
  expect(Buffer.byteLength(renderPage(trace))).toBeLessThan(5e6);
  expect(trace.omittedLanes).toBeGreaterThan(0);
  expect(trace.lanes.length + trace.omittedLanes).toBe(1 + 600 * 9);
  const kept = (generation) =>
    trace.lanes.filter((lane) => lane.kind === 'worker' && lane.generation === generation).length;
  expect([1, 301, 600].map(kept)).toEqual([8, 8, 8]);
});

test('a crowded heap shows its largest pools with their parents, and sums up the others', () => {
  const leases = range(1000).map(() => pool('lease', 1));
  const { pools, others } = pictureOf([pool('cycle', 1), ...leases, pool('task', 1, [pool('big', 5000)])]);
  expect(pools.map(({ name }) => name)).toEqual(['cycle', ...range(7).map(() => 'lease'), 'task', 'big']);
  expect(others).toEqual([{ name: 'lease', count: 993, bytes: 993 * 21384 }]);
  expect(pools.at(-1)).toMatchObject({ depth: 1, blockCount: 5000, current: 4993 });
  expect(pools.at(-1).blocks.map(([index]) => index)).toEqual([0, 1, 2, ...range(12).map((i) => 4988 + i)]);
});

test("threads' long entries arrive whole, however their frames mix", () => {
  const entries = ['😀\n\u2028', 'b'].map((text) => ({ name: text.repeat(5000) }));
  const [first, second] = entries.map(framesOf);
  const received = [];
  const take = joinFrames((entry, thread) => (received[thread] = entry));
  for (const frame of [...first.flatMap((each, i) => [each, second[i] ?? 'noise']), '2.{"cut'])
    take(frame.trimEnd());
  expect(received).toEqual(entries);
});
