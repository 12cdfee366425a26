import { expect } from 'vitest';

export const KiB = 1024;
export const MiB = 1024 * KiB;

export function caught(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error('Nothing was thrown');
}

export function expectCode(action, code, message = /./) {
  expect(caught(action)).toMatchObject({
    name: 'CyclepoolError',
    code,
    message: expect.stringMatching(message),
  });
}

export function expectEmpty(heap) {
  heap.check();
  expect(heap.stats().used).toBe(0);
}

/** `BLOCK:OFFSET` of a small allocation. One of size 0 may sit at the very end of its block. */
export function placeOf(pool, ptr) {
  const { blocks } = pool.inspect();
  const index = blocks.findIndex(({ address, size }) => ptr > address && ptr <= address + size);
  return index < 0 ? undefined : `${index}:${ptr - blocks[index].address}`;
}
