// How the one memory of `wasm: true` is shared out among the heaps.

import { inspectHeap } from 'cyclepool';
import { describe, expect, test } from 'vitest';
import { layOut } from '../src/master/memory/wasm-layout.js';
import {
  code,
  coded,
  fixture,
  MiB,
  prepare,
  range,
  rejection,
  runProgram,
  start as startAny,
} from './helpers.js';

const start = (options) => startAny({ wasm: true, ...options });
const placeOf = ({ cycle }) => ({ offset: cycle.pool.heap.offset, size: cycle.pool.heap.stats().size });
/** Beside the master's heap there is room for this many. */
const withPlaces = (count) => ((2048 * MiB - 65_536) / (count + 1)) & ~15;
const crash = (master) => rejection(master.run('die', { how: 'process.exit' }));

test("all heaps lie in one memory, behind the first 64 KiB, and the master's highest", async () => {
  const { master } = await start({ workers: 3, heapSize: MiB + 1 });
  const { heap } = master.createPool({ name: 'mine' });
  const places = await master.broadcast('evaluate', code(placeOf));
  expect(places).toEqual(range(3).map((i) => ({ offset: 65_536 + i * (MiB + 16), size: MiB + 1 })));
  expect(heap.offset).toBe(2048 * MiB - MiB - 16);
  expect(inspectHeap(heap.buffer, heap.offset).pools[0].children[0].name).toBe('mine');
  expect(inspectHeap(heap.buffer, places[2].offset)).toEqual({
    ...master.inspect()[2],
    slot: undefined,
    generation: undefined,
  });
  const lease = await master.borrow('fill', { size: 4, byte: 9 });
  expect(heap.u8[lease.value.byteOffset]).toBe(9);
});

test('run copies a view that was posted, and a call pins the lease that it shows', async () => {
  const { master, evaluate, note, noted } = await start();
  const view = master.createPool().array(Uint8Array, 4);
  const copies = await evaluate((_, __, view) => [view, structuredClone(view)], view);
  expect(copies.map(({ buffer }) => buffer instanceof ArrayBuffer)).toEqual([true, true]);

  const lease = await master.borrow('fill', { size: 5000, byte: 1 });
  const held = master.run('hold', 'first');
  await noted('first began');
  const calls = [
    master.run('fill', { size: 5000, byte: 2 }),
    master.run('echo', structuredClone(lease.value)),
  ];
  lease.release();
  note('open');
  await held;
  expect((await Promise.all(calls)).map((bytes) => new Set(bytes))).toEqual([new Set([2]), new Set([1])]);
});

test("by default the master's heap has 256 MiB, and a worker's leaves room for two generations and four more", async () => {
  for (const workers of [1, 2, 3, 64, 4096]) {
    const { masterSize, workerSize, places } = layOut(undefined, workers);
    const room = 1792 * MiB - 65_536;
    expect([masterSize, places >= 2 * workers + 4]).toEqual([256 * MiB, true]);
    expect(workerSize === 256 * MiB || (workerSize + 65_536) * (2 * workers + 4) > room).toBe(true);
  }
  const { master } = await start({ workers: 2, heapSize: undefined });
  expect([master.createPool().heap.stats().size, master.stats()[0].heap.size]).toEqual([
    256 * MiB,
    224 * MiB - 65_536,
  ]);
});

test('a heapSize that does not fit is refused before any hook, with the numbers and one that does', async () => {
  const rig = prepare({ wasm: true, workers: 4, heapSize: 256 * MiB });
  const error = await rejection(rig.start());
  expect(error).toMatchObject(
    coded('ERR_INVALID_ARGUMENT', /room for 6 heaps of 268435456.*4 workers need 8/),
  );
  expect(rig.lines()).toEqual([]);
  const heapSize = Number(/at most (\d+)/.exec(error.message)[1]);
  await (await start({ workers: 4, heapSize })).master.reload();
  await expect(start({ workers: 4, heapSize: heapSize + 1 })).rejects.toThrow(/need 8/);
  await expect(start({ heapSize: 2048 * MiB })).rejects.toThrow(/room for 0 heaps/);
  await expect(start({ wasm: 'yes' })).rejects.toThrow(/wasm must be a boolean/);
});

test('a reload to more workers than fit is refused, and the old generation goes on', async () => {
  const { master, lines } = await start({ heapSize: withPlaces(5) });
  expect(await rejection(master.reload({ workers: 3 }))).toMatchObject(
    coded('ERR_INVALID_ARGUMENT', /room for 5 .* need 6/),
  );
  expect([(await master.run('whoami')).generation, lines(/gen2/)]).toEqual([1, []]);
  await master.reload({ workers: 2 });
  expect(await master.broadcast('echo', 1)).toEqual([1, 1]);
});

describe('when leases pin all other heaps', () => {
  const NO_ROOM = /no room.* 3 heaps .* leases pin (\d) whose workers have ended. Release leases/;
  async function pinTwo() {
    const rig = await start({ heapSize: withPlaces(3) });
    const leases = [];
    for (const byte of [1, 2]) {
      leases.push(await rig.master.borrow('fill', { size: 9, byte }));
      await rig.master.reload();
    }
    return { ...rig, leases };
  }

  test('a reload fails and says so, until one is released', async () => {
    const { master, leases } = await pinTwo();
    expect(await rejection(master.reload())).toMatchObject(coded('ERR_OUT_OF_MEMORY', NO_ROOM));
    expect((await master.run('whoami')).generation).toBe(3);
    leases[0].release();
    await master.reload();
    expect(
      [await master.run('fill', { size: 9, byte: 3 }), leases[1].value].map((bytes) => bytes[8]),
    ).toEqual([3, 2]);
  });

  test('a slot is given up and says so, and is filled again once one is released', async () => {
    const { master, leases, event } = await pinTwo();
    const last = await master.borrow('fill', { size: 9, byte: 3 });
    await crash(master);
    expect(await rejection(master.run('echo', 1))).toMatchObject(coded('ERR_WORKER_INIT', NO_ROOM));
    leases[1].release();
    expect(await master.run('fill', { size: 9, byte: 4 })).toEqual(new Uint8Array(9).fill(4));
    expect([leases[0].value[8], last.value[8], (await event('worker-start', 4)).generation]).toEqual([
      1, 3, 3,
    ]);
  });
});

test('a retiring worker is replaced at once only where that leaves room for a reload', async () => {
  for (const [places, starts] of [
    [2, 2],
    [3, 3],
  ]) {
    const { master, note, noted, event, eventsOf } = await start({
      heapSize: withPlaces(places),
      maxTasksPerWorker: 1,
    });
    const held = master.run('hold', 'call');
    await noted('call began');
    if (places === 3) await event('worker-ready', 2);
    const reload = master.reload();
    await event('generation-ready', 2);
    expect(eventsOf('worker-start')).toHaveLength(starts);
    note('open');
    await Promise.all([held, reload]);
    expect(await Promise.all(range(4).map((i) => master.run('echo', i)))).toEqual(range(4));
    expect(eventsOf('error')).toEqual([]);
  }
});

test('without threads, the place that has been free for longest is used next', async () => {
  const { master, evaluate } = await start({ threads: false, heapSize: withPlaces(4) });
  const offsets = [];
  for (let i = 0; i < 300; i++) {
    offsets.push((await evaluate(placeOf)).offset);
    await master.reload({ modules: [{ name: 'bare', tasks: (await import(fixture('tasks.js'))).tasks }] });
  }
  expect(new Set(offsets).size).toBe(4);
  expect(offsets.slice(4)).toEqual(offsets.slice(0, -4));
});

test('a system that refuses the address space gets a clear error', async () => {
  const refuse = () => {
    WebAssembly.Memory = class {
      constructor() {
        throw new RangeError('could not allocate memory');
      }
    };
  };
  const main = ({ start }) => start({ wasm: true }).catch(({ code, message }) => console.log(code, message));
  expect((await runProgram(main, { before: refuse })).lines).toEqual([
    expect.stringMatching(/^ERR_OUT_OF_MEMORY .*address space/),
  ]);
});
