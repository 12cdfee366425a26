import { describe, expect, test } from 'vitest';
import { Heap, PoolArray } from '../src/index.js';
import { caught, expectCode, expectEmpty, KiB, MiB } from './helpers.js';
import { Node, withKernel } from './kernel-helpers.js';

describe('arguments', () => {
  test('numbers, bigints, booleans and null go as they are, for any number of parameters', async () => {
    const { own, c } = await withKernel();
    expect([7, -1, true, false, null].map((value) => c.echo(value))).toEqual([7, -1, 1, 0, 0]);
    expect(c.echo64(2n ** 60n)).toBe(2n ** 60n);
    expect(c.weigh(1, 0.5, 0.25, 2, 3, 4)).toBe(49.75);
    expect(c.weigh_many(1, 1, 1, 1, 1, 1, 2, own.from(Int32Array.of(3)))).toBe(326);
  });

  test('views go as their addresses, in any order, and also if they were posted', async () => {
    const { heap, own, c } = await withKernel();
    const bytes = own.array(Uint8Array, 64);
    const views = [
      bytes,
      bytes,
      bytes.subarray(5),
      structuredClone(bytes.subarray(6)),
      Buffer.from(heap.buffer, bytes.byteOffset + 7, 1),
      new DataView(heap.buffer, bytes.byteOffset + 8),
      bytes.subarray(64),
      bytes,
    ];
    expect(views.map((view) => c.echo(view) - bytes.byteOffset)).toEqual([0, 0, 5, 6, 7, 8, 64, 0]);
    expect(c.echo(null)).toBe(0);
  });

  test('a struct and a StructArray go as their addresses, until their pool ends', async () => {
    const { heap, c } = await withKernel();
    const pool = heap.createPool();
    const nodes = Node.array(pool, 3);
    nodes.at(2).value = 9;
    const root = Node.create(pool, { value: 1, left: nodes.at(2) });
    expect([c.value_at(nodes, 2), c.sum_tree(root)]).toEqual([9, 10]);
    pool.reset();
    for (const gone of [nodes, root]) expectCode(() => c.echo(gone), 'ERR_POOL_DESTROYED', /Node/);
  });

  test('what is in other memory is refused, and the option is named', async () => {
    const { kernel, c } = await withKernel();
    const pools = [new Heap({ size: MiB }), new Heap({ wasm: true })].map((heap) => heap.createPool());
    const strangers = pools.flatMap((pool) => [
      pool.array(Int32Array, 1),
      Node.create(pool),
      Node.array(pool, 1),
      pool.heap.view,
    ]);
    for (const value of [new Uint8Array(4), new Uint8Array(0), ...strangers]) {
      // Twice, since a parameter remembers its last view.
      for (const _ of [1, 2])
        expectCode(() => c.sum(value, 0, 0), 'ERR_INVALID_ARGUMENT', /Argument 1 .* sum .*wasm: true/);
    }
    for (const pool of pools)
      expectCode(() => kernel.withPool(pool, () => 1), 'ERR_INVALID_ARGUMENT', /wasm: true/);
  });

  test('what WebAssembly would take for 0 is refused', async () => {
    const { heap, own, c } = await withKernel();
    const wrong = [
      undefined,
      '5',
      [1],
      {},
      () => 1,
      Symbol(),
      heap.buffer,
      new ArrayBuffer(1),
      own,
      new PoolArray(own, Int32Array),
    ];
    for (const value of wrong) {
      expectCode(
        () => c.sum(0, 0, value),
        'ERR_INVALID_ARGUMENT',
        /Argument 3 of the kernel's sum must be a number/,
      );
      expectCode(() => c.weigh_many(1, 1, 1, 1, 1, 1, 1, value), 'ERR_INVALID_ARGUMENT', /Argument 8/);
    }
    expectCode(() => c.echo(), 'ERR_INVALID_ARGUMENT', /Argument 1 .* undefined/);
    expectCode(() => c.weigh_many(1), 'ERR_INVALID_ARGUMENT', /Argument 2/);
  });
});

describe('withPool', () => {
  const poolOf = (ptr, ...pools) =>
    pools.findIndex((pool) =>
      pool.inspect().blocks.some(({ address, size }) => ptr > address && ptr < address + size),
    );

  test('has the kernel allocate from that pool, nests, and ends at a throw too', async () => {
    const { heap, own, kernel, c } = await withKernel();
    const [outer, inner] = [heap.createPool(), heap.createPool()];
    const allocate = () => poolOf(c.c_malloc(8), own, outer, inner);
    const seen = kernel.withPool(outer, () => [
      allocate(),
      kernel.withPool(inner, allocate),
      caught(() => kernel.withPool(inner, c.trap)).name,
      allocate(),
    ]);
    expect([...seen, allocate()]).toEqual([1, 2, 'RuntimeError', 1, 0]);
  });

  test('refuses a promise, and what is no pool or no function', async () => {
    const { heap, own, kernel, c } = await withKernel();
    const pool = heap.createPool();
    expectCode(
      () => kernel.withPool(pool, () => Promise.reject(new Error('unheard'))),
      'ERR_INVALID_ARGUMENT',
      /synchronous/,
    );
    expect(poolOf(c.c_malloc(8), own, pool)).toBe(0);
    expectCode(() => kernel.withPool(heap, () => 1), 'ERR_INVALID_ARGUMENT', /a Pool/);
    expectCode(() => kernel.withPool(pool), 'ERR_INVALID_ARGUMENT', /fn must be a function/);
    pool.destroy();
    expectCode(() => kernel.withPool(pool, () => 1), 'ERR_POOL_DESTROYED');
  });

  test('follows a reset of the pool, and malloc throws after its destroy', async () => {
    const { heap, kernel, c } = await withKernel();
    const pool = heap.createPool();
    kernel.withPool(pool, () => {
      const [first, second] = [c.c_malloc(8), c.c_malloc(8)];
      c.c_free(second);
      pool.reset();
      expect([c.c_malloc(8), c.c_malloc(8)]).toEqual([first, second]);
      pool.destroy();
      expectCode(() => c.c_malloc(8), 'ERR_POOL_DESTROYED');
    });
  });
});

describe("the kernel's end", () => {
  test.each(['reset', 'destroy'])('comes with the %s of its pool, after all cleanups', async (end) => {
    const { heap, own, kernel, c } = await withKernel();
    const ptr = c.c_malloc(8);
    const counts = [];
    own.addCleanup(() => counts.push(c.count(), c.c_free(ptr)));
    own[end]();
    expect(counts).toEqual([101, undefined]);
    expectCode(() => c.count(), 'ERR_POOL_DESTROYED', /kernel is gone.*pool "own"/);
    expectCode(() => kernel.withPool(heap.createPool(), () => 1), 'ERR_POOL_DESTROYED');
  });

  test('stops a call whose import has ended the pool', async () => {
    const callback = (n) => (n > 0 ? own.destroy() : 0);
    const { heap, own, c } = await withKernel({ debug: true, imports: { callback } });
    expectCode(() => c.descend(3, 1, 2), 'ERR_POOL_DESTROYED');
    expectEmpty(heap);
  });
});

describe('traps', () => {
  test('reach the caller, and leave the stack as it was', async () => {
    const { c } = await withKernel({ stackSize: 64 * KiB });
    const address = c.stack_address();
    for (let i = 0; i < 100; i++) expect(() => c.descend(30, 1, 1)).toThrow(WebAssembly.RuntimeError);
    expect(c.stack_address()).toBe(address);
  });

  test("so does an import's error, whatever it is", async () => {
    const callback = (n) => {
      if (n > 0) throw n === 2 ? 'text' : undefined;
    };
    const { c } = await withKernel({ imports: { callback } });
    const address = c.stack_address();
    expect([2, 3].map((action) => caught(() => c.descend(5, 1, action)))).toEqual(['text', undefined]);
    expect(c.stack_address()).toBe(address);
  });

  test('in a nested call leave the outer call its frames and its pool', async () => {
    const seen = [];
    const callback = (n) => {
      if (n < 0) return 0;
      const address = c.stack_address();
      seen.push(
        caught(() => kernel.withPool(own, () => c.descend(9, 1, 1))).name,
        c.stack_address() === address,
      );
      // These would write over the outer frames, if the stack began at its top again.
      seen.push(c.descend(20, 1, n > 2 ? n - 1 : 0), c.c_malloc(MiB) > 0);
      return 1;
    };
    const { heap, own, kernel, c } = await withKernel({ imports: { callback } });
    const [pool, address] = [heap.createPool(), c.stack_address()];
    expect(kernel.withPool(pool, () => c.descend(5, 1, 3))).toBe(1);
    expect(seen).toEqual(['RuntimeError', true, 'RuntimeError', true, 1, true, 1, true]);
    expect([pool.inspect().large.length, c.stack_address()]).toEqual([2, address]);
  });
});

describe('a stack that overflows', () => {
  const OVERFLOW = /stack of the kernel .*main.wasm has overflowed its 65536 bytes.*stackSize/;

  test.each([
    ['writes all of its frames', 1, 0],
    ['writes one byte of each', 1024, 0],
    ['then traps', 1024, 1],
  ])('is found if the call %s, and the kernel refuses all further calls', async (_, stride, action) => {
    const { own, kernel, c } = await withKernel({ stackSize: 64 * KiB });
    expect(c.descend(55, stride, 0)).toBe(1);
    for (const call of [() => c.descend(66, stride, action), c.version, () => kernel.withPool(own, () => 1)])
      expectCode(call, 'ERR_CORRUPTION', OVERFLOW);
  });

  test('is found after many calls too: at once if it writes all of its frames, and else within 1,024 calls', async () => {
    for (const stride of [1, 1024]) {
      const { c } = await withKernel({ stackSize: 64 * KiB });
      for (let i = 0; i < 5000; i++) c.version();
      const overflow = () => {
        c.descend(66, stride, 0);
        for (let i = 0; i < 1024 && stride > 1; i++) c.version();
      };
      expectCode(overflow, 'ERR_CORRUPTION', OVERFLOW);
    }
  });

  test('is found if the recursion is endless, with the first error as the cause', async () => {
    const { c } = await withKernel({ stackSize: 64 * KiB });
    expect(caught(() => c.descend(2 ** 30, 1, 0))).toMatchObject({
      code: 'ERR_CORRUPTION',
      cause: expect.any(Error),
    });
  });

  test('ends the outer call, even if an import swallows the error', async () => {
    const callback = (n) => n > 0 && caught(() => c.descend(66, 1, 0)) && 1;
    const { c } = await withKernel({ stackSize: 64 * KiB, imports: { callback } });
    expectCode(() => c.descend(1, 1, 2), 'ERR_CORRUPTION', OVERFLOW);
  });
});
