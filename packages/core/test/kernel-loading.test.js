import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { inspect } from 'node:util';
import { describe, expect, onTestFinished, test } from 'vitest';
import { tempFolder } from '../../../test/helpers.js';
import { Heap, loadKernel } from '../src/index.js';
import { expectCode, expectEmpty, KiB, MiB } from './helpers.js';
import { kernelBytes, kernelFile, withKernel } from './kernel-helpers.js';

const newPool = (size = 16 * MiB) => new Heap({ wasm: true, size }).createPool();

/** It must also leave the pool with no large allocation. */
async function expectRefusal(source, options, message, code = 'ERR_INVALID_ARGUMENT') {
  const pool = newPool();
  await expect(loadKernel(pool, source, options)).rejects.toMatchObject({
    name: 'CyclepoolError',
    code,
    message: expect.stringMatching(message),
  });
  expect(pool.heap.stats().used).toBe(16 * KiB + 16);
}

describe('sources', () => {
  const [url, bytes] = [kernelFile('main'), kernelBytes('main')];
  test.each([
    ['a URL', () => url],
    ['its text', () => url.href],
    ['a path', () => fileURLToPath(url)],
    ['a relative path', () => relative('.', fileURLToPath(url))],
    ['a Buffer', () => bytes],
    ['an ArrayBuffer', () => Uint8Array.from(bytes).buffer],
    ['a view in a pool', (pool) => pool.copy(bytes)],
    ['a module', () => new WebAssembly.Module(bytes)],
    ['a data: URL', () => `data:application/wasm;base64,${bytes.toString('base64')}`],
  ])('%s', async (_, make) => {
    const pool = newPool();
    expect((await loadKernel(pool, make(pool))).exports.version()).toBe(1);
  });

  test('a server that has the file, and one that has not', async () => {
    const server = createServer(({ url }, response) =>
      url === '/main.wasm' ? response.end(bytes) : response.writeHead(404).end(),
    );
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
    onTestFinished(() => server.close());
    const origin = `http://127.0.0.1:${server.address().port}`;
    expect((await loadKernel(newPool(), `${origin}/main.wasm`)).exports.version()).toBe(1);
    await expectRefusal(`${origin}/other.wasm`, {}, /other.wasm.*status 404/);
  });

  test('a file that is missing, empty, not WebAssembly or cut short is named', async () => {
    const folder = tempFolder();
    await expectRefusal(join(folder, 'none.wasm'), {}, /none.wasm.*cannot be read.*ENOENT/);
    await expectRefusal(folder, {}, /cannot be read.*EISDIR/);
    for (const [content, message] of [
      ['', /k.wasm.*is empty/],
      ['(module)', /k.wasm.*not a WebAssembly binary/],
      [bytes.subarray(0, 500), /k.wasm.*not valid WebAssembly/],
    ]) {
      writeFileSync(join(folder, 'k.wasm'), content);
      await expectRefusal(join(folder, 'k.wasm'), {}, message);
    }
  });

  test.each([undefined, null, 7, '', {}, [0, 97, 115, 109]])('%j is no source', (source) =>
    expectRefusal(source, {}, /source must be a file's URL or path/),
  );
});

describe('modules that cannot be loaded', () => {
  test.each([
    ['fixed', /not position-independent.*-fPIC.*-shared/],
    ['unshared', /not for shared memory.*--shared-memory/],
    ['small-memory', /maximum memory is below 2 GiB.*--max-memory=2147483648/],
  ])('%s.wasm gets the flags', async (name, message) => {
    await expectRefusal(kernelFile(name), {}, message);
    await expectRefusal(new WebAssembly.Module(kernelBytes(name)), {}, message);
  });

  test('all missing imports are listed, and no weak one', () =>
    expectRefusal(
      kernelFile('imports'),
      {},
      /nobody defines: (twice|thrice|outside)(, (twice|thrice|outside)){2}\./,
    ));

  /** main.wasm, whose first section is dylink.0, with other contents there. */
  function withDylink(contents) {
    const bytes = kernelBytes('main');
    const section = [8, ...Buffer.from('dylink.0'), ...contents];
    return Uint8Array.of(
      ...bytes.subarray(0, 9),
      section.length,
      ...section,
      ...bytes.subarray(10 + bytes[9]),
    );
  }

  test.each([
    [[], /gives no sizes/],
    [[2, 1, 0], /gives no sizes/],
    [[1], /cut short/],
    [[1, 9, 1, 0, 0, 0], /cut short/],
    [[1, 3, 1, 0, 0], /cut short/],
    [[1, 4, 1, 0, 0, 0, 4, 3, 1, 9, 0], /cut short/],
    [[1, 9, 255, 255, 255, 255, 255, 1, 0, 0, 0], /too many bytes/],
    [[1, 4, 1, 99, 0, 0], /impossible alignment/],
    [[1, 4, 1, 0, 0, 99], /impossible alignment/],
    [[1, 8, 255, 255, 255, 255, 15, 0, 0, 0], /impossible size/],
    [[1, 8, 1, 0, 255, 255, 255, 255, 7, 0], /impossible size/],
  ])('a dylink.0 section of %j is damaged', (contents, message) =>
    expectRefusal(withDylink(contents), {}, new RegExp(`dylink.0 section is damaged: .*${message.source}`)),
  );

  test.each([
    [{ stack: 1 }, /one of imports, stackSize/],
    [{ stackSize: 100 }, /stackSize/],
    [{ stackSize: '1 MiB' }, /stackSize/],
    [{ imports: null }, /imports must be an object/],
    [{ imports: { env: { twice() {} } } }, /imports.env must be a function.*under its name in C/],
  ])('the options %j are refused', (options, message) => expectRefusal(kernelFile('main'), options, message));

  test('a stack that does not fit is a lack of memory', () =>
    expectRefusal(kernelFile('main'), { stackSize: 64 * MiB }, /Cannot allocate/, 'ERR_OUT_OF_MEMORY'));

  test("a constructor's error is the load's", async () => {
    const [pool, error] = [newPool(), new Error('no')];
    const callback = () => {
      throw error;
    };
    await expect(loadKernel(pool, kernelFile('main'), { imports: { callback } })).rejects.toBe(error);
    expect(pool.heap.stats().used).toBe(16 * KiB + 16);
  });

  test('the pool must be one, in a WebAssembly memory, and must outlast the load', async () => {
    const source = kernelFile('main');
    await expect(loadKernel({}, source)).rejects.toThrow(/pool must be a Pool/);
    await expect(loadKernel(new Heap({ size: 4 * MiB }).createPool(), source)).rejects.toMatchObject({
      code: 'ERR_INVALID_ARGUMENT',
      message: expect.stringMatching(/wasm: true/),
    });
    const pool = newPool();
    const loading = loadKernel(pool, source);
    pool.destroy();
    await expect(loading).rejects.toMatchObject({ code: 'ERR_POOL_DESTROYED' });
    expectEmpty(pool.heap);
  });
});

describe('linking', () => {
  test('each instance has its own statics, thread-local variables and stack', async () => {
    const { own, c: first } = await withKernel();
    const { exports: second } = await loadKernel(own, kernelFile('main'));
    const counts = [first, first, second].flatMap((c) => [c.count(), c.count_own()]);
    expect(counts).toEqual([101, 8, 102, 9, 101, 8]);
    expect(Math.abs(first.stack_address() - second.stack_address())).toBeGreaterThan(MiB);
    expect(first.stack_address() % 4).toBe(0);
  });

  test.each([false, true])(
    'statics start afresh in memory that another kernel had (debug: %s)',
    async (debug) => {
      const { heap, own, c } = await withKernel({ debug });
      const [address] = [c.stack_address(), c.count(), c.swap_zero(999, 5)];
      own.destroy();
      // It empties the quarantine.
      heap.free(heap.alloc(heap.stats().largestFree));
      const { exports } = await loadKernel(heap.createPool({ name: 'own' }), kernelFile('main'));
      expect([exports.stack_address(), exports.count(), exports.swap_zero(999, 0)]).toEqual([
        address,
        101,
        0,
      ]);
    },
  );

  test('constructors run once, after the data has been relocated, and may call imports', async () => {
    expect((await withKernel()).c.constructed_with()).toBe(5);
    expect((await withKernel({ imports: { callback: (n) => 10 * n } })).c.constructed_with()).toBe(-5);
  });

  test('function pointers lead to static, exported and weak functions, and null to a trap', async () => {
    const { c } = await withKernel();
    expect([0, 1, 2].map((which) => c.operate(which, 6, 3))).toEqual([9, 18, 3]);
    expect(c.call_weak(6, 4)).toBe(2);
    expect(() => c.operate(3, 1, 1)).toThrow(WebAssembly.RuntimeError);
  });

  test("pointers in the data are right with clang 14's linker too, which relocates them sooner", async () => {
    const pool = newPool();
    for (const _ of [1, 2]) {
      const { exports: c } = await loadKernel(pool, kernelFile('main-clang-14'));
      expect([c.count(), c.constructed_with()]).toEqual([101, 5]);
      expect([...[0, 1, 2].map((which) => c.operate(which, 6, 3)), c.c_strlen(pool.copy('abc\0'))]).toEqual([
        9, 18, 3, 3,
      ]);
    }
  });

  test("exports has the module's functions, and no variable or function of the linker's", async () => {
    const { kernel, c } = await withKernel();
    expect(Object.keys(c).filter((name) => /^(__|exported|version)/.test(name))).toEqual(['version']);
    expect([c.sum.name, c.sum.length]).toEqual(['sum', 3]);
    expect(inspect(kernel)).toMatch(/^Kernel {\s+exports: \[/);
  });

  test('imports gives functions and variables, and weak ones may be left out', async () => {
    const pool = newPool();
    const outside = pool.from(Int32Array.of(42)).byteOffset;
    const imports = { twice: (n) => 2 * n, thrice: (n) => 3 * n, outside };
    const { exports: c } = await loadKernel(pool, kernelFile('imports'), { imports });
    expect([c.call_twice(4), c.call_thrice(4), c.read_outside(), c.optional_parts()]).toEqual([8, 12, 42, 0]);
    expectCode(() => c.call_optional(1), 'ERR_INVALID_ARGUMENT', /weak import optional/);
  });

  test('a call through the address of an import traps if that declares other parameters', async () => {
    const imports = {
      twice: () => 0,
      thrice: (a, b) => a + b,
      outside: 8,
      optional: () => 0,
      optional_variable: 8,
    };
    const { exports: c } = await loadKernel(newPool(), kernelFile('imports'), { imports });
    expect(() => c.call_thrice(4)).toThrow(WebAssembly.RuntimeError);
    expect(c.optional_parts()).toBe(3);
  });

  test("imports replaces one of the loader's ten, also behind a pointer", async () => {
    const { c } = await withKernel({ imports: { malloc: (size) => size + 1, strlen: () => 77 } });
    expect([c.c_malloc(5), c.c_strlen(0)]).toEqual([6, 77]);
  });
});
