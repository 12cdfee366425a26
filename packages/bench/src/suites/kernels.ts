// The edges example against other ways to run it, and what a call into a kernel and its malloc cost.

import type edges from '@cyclepool/examples/edges/module.js';
import { findEdgesSerially, type Picture, planOf } from '@cyclepool/examples/edges/steps.js';
import { Heap, type Kernel, loadKernel, type Pool, startMaster } from 'cyclepool';
import { checkedAfter } from '../checked-after.js';
import { buildWithOpenMp, startNative } from '../openmp.js';
import { startPiscina, taskFile } from '../pools.js';
import type { Comparison, Contender, Settings, Trial } from '../suite.js';
import { FIRST_FREE, instantiate, sharedMemory } from '../tasks/by-hand.js';
import type { Strip, StripOfStep } from '../tasks/edge-pieces.js';
import { checksum, makePicture } from '../tasks/pictures.js';

const WORKERS = 2;
const COSTS = new URL('../tasks/costs.wasm', import.meta.url);

interface Costs {
  empty(first: Uint8Array | number, second: Uint8Array | number): void;
  tree_by_malloc(count: number): number;
  tree_by_bump(room: Uint8Array, count: number): number;
}

function job({ quick, folder }: Settings): Comparison {
  const side = quick ? 512 : 4096;
  const expected = (): number => {
    const { pixels } = makePicture(side, (size) => new Uint8Array(size));
    return checksum(findEdgesSerially(pixels, side, side));
  };
  const trial = (picture: Picture, work: () => Promise<unknown>, close: Trial['close']): Trial => ({
    units: 1,
    expected: expected(),
    ...checkedAfter(work, () => checksum(picture.edges)),
    close,
  });
  const onTeam = (module: string, wasm: boolean) => async (): Promise<Trial> => {
    const master = await startMaster<typeof edges>({ modules: [module], workers: WORKERS, wasm });
    const pool = master.createPool();
    const picture = makePicture(side, (size) => pool.array(Uint8Array, size));
    return trial(
      picture,
      () => master.parallel('findEdges', picture),
      () => master.quit(),
    );
  };
  const onPiscina = (name: 'default' | 'inSharedMemory' | 'inOwnMemory') => async (): Promise<Trial> => {
    const piscina = await startPiscina(WORKERS, 'edge-pieces');
    const bytes = FIRST_FREE + 6 * side * side;
    const memory = name === 'inSharedMemory' ? sharedMemory(bytes) : undefined;
    const buffer = memory?.buffer ?? new SharedArrayBuffer(bytes);
    let end = FIRST_FREE;
    const picture = makePicture(side, (size) => {
      end += size;
      return new Uint8Array(buffer, end - size, size);
    });
    const inStrips = (input: Pick<Strip, 'source' | 'target'> & Partial<StripOfStep>): Promise<unknown> =>
      Promise.all(
        Array.from({ length: WORKERS }, (_, i) =>
          piscina.run(
            { ...input, side, from: (side * i) / WORKERS, to: (side * (i + 1)) / WORKERS },
            { name },
          ),
        ),
      );
    const work = async (): Promise<void> => {
      if (name === 'inOwnMemory') await inStrips({ source: picture.pixels, target: picture.edges });
      else
        for (const [step, source, target] of planOf(picture))
          await inStrips({ step, source, target, memory });
    };
    return trial(picture, work, () => piscina.destroy());
  };
  const program = buildWithOpenMp(folder, 'edges-native', ['-msse4.2', '-Isse']);
  const native = (path: string): Contender => ({
    name: 'The same C, native, with OpenMP',
    target: { atMost: 1.5 },
    prepare: () => ({ units: 1, expected: expected(), ...startNative(path, [side, WORKERS], 'static') }),
  });
  return {
    title: `The edges of ${side}² pixels, ${WORKERS} workers`,
    unit: 'picture',
    contenders: [
      {
        name: 'cyclepool, a kernel',
        prepare: onTeam(import.meta.resolve('@cyclepool/examples/edges/module.js'), true),
      },
      { name: 'Piscina, JavaScript', target: { faster: 8 }, prepare: onPiscina('default') },
      { name: 'Piscina, own memories', target: { faster: 1.1 }, prepare: onPiscina('inOwnMemory') },
      ...(program === undefined ? [] : [native(program)]),
      { name: 'Piscina, a shared memory by hand', prepare: onPiscina('inSharedMemory') },
      { name: 'cyclepool, JavaScript', prepare: onTeam(taskFile('edge-module'), false) },
    ],
  };
}

async function loadCosts(): Promise<{ pool: Pool; kernel: Kernel<Costs> }> {
  const pool = new Heap({ wasm: true }).createPool();
  return { pool, kernel: await loadKernel<Costs>(pool, COSTS) };
}

function emptyExport(): Comparison {
  const calls = 10_000;
  const withViews = (count: number) => async (): Promise<Trial> => {
    const { pool, kernel } = await loadCosts();
    // A program calls other exports too, which share the wrapper's code.
    const room = pool.array(Uint8Array, 16);
    for (let i = 0; i < calls; i++) kernel.exports.tree_by_bump(room, 1);
    const views = Array.from({ length: 2 * count }, () => pool.array(Uint8Array, 16));
    const run = (): number => {
      let i = 0;
      for (; i < calls; i++) kernel.exports.empty(views[i & (count - 1)], views[count + (i & (count - 1))]);
      return i;
    };
    return { units: calls, expected: calls, run };
  };
  const bare = (): Trial => {
    const { empty } = instantiate<Costs>(COSTS, sharedMemory(FIRST_FREE));
    const run = (): number => {
      let i = 0;
      for (; i < calls; i++) empty(i, 16);
      return i;
    };
    return { units: calls, expected: calls, run };
  };
  const against = 'The bare export, with numbers';
  return {
    title: 'An empty export with two arguments',
    unit: 'call',
    contenders: [
      { name: 'A kernel, the same views', target: { atMostMore: 15, against }, prepare: withViews(1) },
      {
        name: 'A kernel, other views each time',
        target: { atMostMore: 60, against },
        prepare: withViews(64),
      },
      { name: against, prepare: bare },
    ],
  };
}

function tree({ quick }: Settings): Comparison {
  const nodes = quick ? 1e5 : 1e6;
  const trial = { units: nodes, expected: nodes - 1 };
  const byMalloc = async (): Promise<Trial> => {
    const { pool, kernel } = await loadCosts();
    const run = (): number => {
      using own = pool.heap.createPool();
      return kernel.withPool(own, () => kernel.exports.tree_by_malloc(nodes));
    };
    return { ...trial, run };
  };
  const byBump = async (): Promise<Trial> => {
    const { pool, kernel } = await loadCosts();
    const room = pool.array(Uint8Array, 16 * nodes);
    return { ...trial, run: () => kernel.exports.tree_by_bump(room, nodes) };
  };
  return {
    title: `A tree of ${nodes.toLocaleString('en')} nodes, built by C`,
    unit: 'node',
    contenders: [
      { name: "malloc, with the pool's end", prepare: byMalloc },
      { name: 'A pointer bump in the C', target: { atMost: 6 }, prepare: byBump },
    ],
  };
}

export default (settings: Settings): Comparison[] => [job(settings), emptyExport(), tree(settings)];
