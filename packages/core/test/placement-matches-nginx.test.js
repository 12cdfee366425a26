import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { Heap } from '../src/index.js';
import { MiB, placeOf } from './helpers.js';

/** Makes a recording's calls, and returns its lines with our answers in place of nginx's. */
function replay(lines, heap, options) {
  const pools = new Map();
  const place = (entry, ptr) => {
    if (!entry.pool.inspect().large.some(({ address }) => address === ptr)) return placeOf(entry.pool, ptr);
    return `L${entry.large.push(ptr) - 1}`;
  };
  const pointer = ({ pool, large }, text) => {
    if (text[0] === 'L') return large[Number(text.slice(1))];
    const [block, offset] = text.split(':').map(Number);
    return pool.inspect().blocks[block].address + offset;
  };
  const calls = {
    palloc: (entry, size) => place(entry, entry.pool.alloc(+size)),
    pnalloc: (entry, size) => place(entry, entry.pool.allocUnaligned(+size)),
    pcalloc(entry, size) {
      const ptr = entry.pool.allocZeroed(+size);
      const isZero = heap.u8.subarray(ptr, ptr + +size).every((byte) => byte === 0);
      heap.u8.fill(0xff, ptr, ptr + +size);
      return isZero ? place(entry, ptr) : 'not zeroed';
    },
    pmemalign(entry, size, alignment) {
      const ptr = entry.pool.allocAligned(+size, +alignment);
      return ptr % alignment === 0 ? place(entry, ptr) : 'misaligned';
    },
    pfree: (entry, at) => (entry.pool.free(pointer(entry, at)) ? 'ok' : 'declined'),
    resize: (entry, at, from, to) =>
      entry.pool.resize(pointer(entry, at), +from, +to) ? undefined : 'refused',
    cleanup(entry, size) {
      const number = entry.cleanups.length;
      const cleanup = entry.pool.addCleanup(() => entry.ran.push(number), +size);
      entry.cleanups.push(cleanup);
      return cleanup.data === 0 ? '-' : place(entry, cleanup.data);
    },
    cancel: (entry, number) => entry.cleanups[number].cancel(),
    state({ pool }) {
      const { current, blocks } = pool.inspect();
      return [current, ...blocks.map(({ used }) => used)].join(' ');
    },
    reset: ({ pool }) => pool.reset(),
    destroy({ pool, ran }) {
      pool.destroy();
      return ran.join(' ');
    },
  };
  return lines.map((line) => {
    const call = line.split(' =')[0];
    const [name, id, ...args] = call.split(' ');
    if (name === 'create') {
      pools.set(id, {
        pool: heap.createPool({ blockSize: +args[0], ...options }),
        large: [],
        cleanups: [],
        ran: [],
      });
      return call;
    }
    const answer = calls[name](pools.get(id), ...args);
    return answer === undefined ? call : `${call} = ${answer}`.trim();
  });
}

for (const [path, options] of [
  ['the fast path', {}],
  ['a log', { log() {} }],
]) {
  test.each([
    ['experiment', 7],
    ['serve', 46731],
    ['random', 20865],
  ])(`%s.trace replays as nginx ran it, with ${path}`, (name, length) => {
    const text = gunzipSync(readFileSync(new URL(`fixtures/${name}.trace.gz`, import.meta.url))).toString();
    const lines = text.trim().split(/ *\n/);
    const heap = new Heap({ size: 64 * MiB });
    expect(lines).toHaveLength(length);
    expect(replay(lines, heap, options)).toEqual(lines);
    heap.check();
  });
}
