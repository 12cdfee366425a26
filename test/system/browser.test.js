import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { basename } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { inRepository } from '../helpers.js';
import { launchChromium } from './chromium.js';

const ISOLATION = {
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Embedder-Policy': 'require-corp',
};
const INSPECTOR = `import { formatPool, inspectHeap } from './core.js';
onmessage = ({ data }) => {
  const { pools } = inspectHeap(data.buffer);
  postMessage({ pools, picture: formatPool(pools[0]), text: new TextDecoder().decode(data.slice()) });
};`;
const PAGE = '<script type="module">import * as core from "./core.js"; window.core = core;</script>';

const KERNEL = readFileSync(inRepository('packages/core/test/fixtures/kernels/main.wasm'));

const server = createServer(({ url }, response) => {
  if (url.endsWith('/main.wasm')) return response.end(KERNEL);
  if (url.endsWith('.wasm')) return response.writeHead(404).end();
  const file = inRepository(`dist/${basename(url)}`);
  const isScript = url.endsWith('.js');
  response.writeHead(200, {
    'Content-Type': isScript ? 'text/javascript' : 'text/html',
    ...(url.startsWith('/isolated') && ISOLATION),
  });
  response.end(isScript ? (existsSync(file) ? readFileSync(file) : INSPECTOR) : PAGE);
});
let browser;

beforeAll(async () => {
  [browser] = await Promise.all([launchChromium(), once(server.listen(0, '127.0.0.1'), 'listening')]);
});

afterAll(async () => {
  await browser?.close();
  server.close();
});

async function inPage(path, action) {
  const page = await browser.newPage();
  await page.goto(`http://127.0.0.1:${server.address().port}${path}`);
  return page.evaluate(action);
}

test('core allocates in a page, and a Web Worker inspects it', async () => {
  const result = await inPage('/isolated/', async () => {
    const { Chain, Heap, Interner, PoolArray } = window.core;
    const heap = new Heap({ size: 2 ** 22 });
    const dirty = heap.createPool();
    dirty.array(Uint8Array, 100_000).fill(1);
    dirty.destroy();

    const pool = heap.createPool({ name: 'pagé' });
    const zeroed = pool.array(Uint8Array, 99_999).every((byte) => byte === 0);
    const text = pool.copy('héllo 😀'.repeat(100));
    const [chain, interner, array] = [new Chain(pool), new Interner(pool), new PoolArray(pool, Uint32Array)];
    chain.append('é'.repeat(5000));
    for (let i = 0; i < 5000; i++) array.push(interner.intern(text, 0, i % 1000));

    const worker = new Worker('./inspector.js', { type: 'module' });
    worker.postMessage(text);
    const { data } = await new Promise((resolve, reject) =>
      Object.assign(worker, { onmessage: resolve, onerror: reject }),
    );
    const own = pool.inspect();
    const sizes = [chain.length, interner.size];
    await pool[Symbol.asyncDispose]();
    heap.check();
    return { ...data, own, figures: [zeroed, ...sizes, heap.stats().used] };
  });
  expect(result.pools).toEqual([result.own]);
  expect(result).toMatchObject({
    text: 'héllo 😀'.repeat(100),
    picture: expect.stringMatching(/^pool "pagé"/),
    figures: [true, 10_000, 1000, 0],
  });
});

test('structs work in a page, and know when their pool has gone', async () => {
  const texts = ['ascii', '\ufeffhéllo 😀'.repeat(20)];
  const result = await inPage('/isolated/', () => {
    const { defineStruct, Heap } = window.core;
    const Link = defineStruct('Link', { label: 'string', point: ['f32', 2], next: 'self' });
    const pool = new Heap({ size: 2 ** 20 }).createPool();
    const next = Link.create(pool, { label: '\ufeffhéllo 😀'.repeat(20) });
    const head = Link.create(pool, { label: 'ascii', point: [1, 2], next });
    const seen = [head.label, Link.toObject(head).next.label, head.point.join()];
    pool.reset();
    try {
      return next.label;
    } catch ({ code }) {
      return [...seen, code];
    }
  });
  expect(result).toEqual([...texts, '1,2', 'ERR_POOL_DESTROYED']);
});

test('a kernel loads from a URL, and works on a view in place', async () => {
  const result = await inPage('/isolated/', async () => {
    const { Heap, loadKernel } = window.core;
    const pool = new Heap({ wasm: true, size: 2 ** 24 }).createPool();
    const { exports } = await loadKernel(pool, new URL('main.wasm', location.href));
    const relative = await loadKernel(pool, './main.wasm');
    const bytes = pool.array(Uint8Array, 5);
    exports.fill(bytes.subarray(1), 0, 3, 7);
    return {
      bytes: [...bytes],
      sum: exports.sum(pool.from(new Float64Array([0.5, 2, 40])), 0, 3),
      counts: [exports.count(), exports.count(), relative.exports.count()],
    };
  });
  expect(result).toEqual({ bytes: [0, 7, 7, 7, 0], sum: 42.5, counts: [101, 102, 101] });
});

test('a tree from malloc is read as structs, and ends with the pool of withPool', async () => {
  const result = await inPage('/isolated/', async () => {
    const { defineStruct, Heap, loadKernel } = window.core;
    const Node = defineStruct('Node', { left: 'self', right: 'self', value: 'i32' });
    const heap = new Heap({ wasm: true, size: 2 ** 24 });
    const kernel = await loadKernel(heap.createPool(), './main.wasm');
    const before = heap.stats().used;
    const pool = heap.createPool();
    const root = Node.at(
      pool,
      kernel.withPool(pool, () => kernel.exports.tree(0, 5000)),
    );
    const walk = (node) => (node ? [...walk(node.left), node.value, ...walk(node.right)] : []);
    const seen = { values: walk(root), sum: kernel.exports.sum_tree(root) };
    pool.destroy();
    heap.check();
    return { ...seen, left: heap.stats().used - before };
  });
  expect(result).toEqual({ values: Array.from({ length: 5000 }, (_, i) => i), sum: 12_497_500, left: 0 });
});

test('the error of a kernel that the server lacks has its URL and the status', async () => {
  const error = await inPage('/isolated/', () => {
    const { Heap, loadKernel } = window.core;
    const pool = new Heap({ wasm: true }).createPool();
    return loadKernel(pool, new URL('missing.wasm', location.href)).catch(({ code, message }) => ({
      code,
      message,
    }));
  });
  expect(error).toEqual({
    code: 'ERR_INVALID_ARGUMENT',
    message: expect.stringMatching(/\/isolated\/missing\.wasm.*status 404/),
  });
});

test('a page that is not cross-origin isolated is told so', async () => {
  const error = await inPage('/plain/', () => {
    try {
      return new window.core.Heap();
    } catch ({ code, message }) {
      return { code, message };
    }
  });
  expect(error).toEqual({
    code: 'ERR_UNSUPPORTED',
    message: expect.stringMatching(/not cross-origin isolated.*Cross-Origin-Embedder-Policy/),
  });
});

test('it is told the same with wasm: true', async () => {
  const error = await inPage('/plain/', () => {
    try {
      return new window.core.Heap({ wasm: true });
    } catch ({ code, message }) {
      return { code, message };
    }
  });
  expect(error).toEqual({
    code: 'ERR_UNSUPPORTED',
    message: expect.stringMatching(/not cross-origin isolated.*Cross-Origin-Embedder-Policy/),
  });
});
