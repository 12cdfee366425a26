import { expect, test } from 'vitest';
import { code, collect, rejection, start } from './helpers.js';

test.each([true, false])(
  'with keepBuffers: %s, that is whether a Buffer arrives as one, on every path',
  async (keepBuffers) => {
    const { master, evaluate } = await start({ keepBuffers, config: { buffer: Buffer.from('ab') } });
    const shared = master.createPool().copy('ab');
    const moved = Buffer.from(new Uint8Array([97, 98]).buffer);
    const buffers = [
      Buffer.from('ab'),
      Buffer.alloc(100_000, 'ab'),
      Buffer.from(shared.buffer, shared.byteOffset, 2),
      Buffer.from(new SharedArrayBuffer(2, { maxByteLength: 4 })).fill('ab'),
    ];
    function* fromWorker({ progress }) {
      progress(Buffer.from('ab'));
      yield Buffer.from('ab');
    }
    const arrived = [];
    const onProgress = (value) => arrived.push(value);
    arrived.push(
      ...(await master.run('echo', buffers)),
      ...(await master.borrow('echo', buffers)).value,
      ...(await master.broadcast('echo', buffers[0])),
      ...(await collect(master.map('echo', buffers))),
      await master.run('echo', moved, { transfer: [moved.buffer] }),
      await evaluate(({ cycle }) => cycle.config.buffer),
      (
        await rejection(
          evaluate(() => Promise.reject(Object.assign(new Error(), { body: Buffer.from('ab') }))),
        )
      ).body,
    );
    arrived.push(...(await collect(master.stream('evaluate', code(fromWorker), { onProgress }))));
    expect(arrived.map((view) => [Buffer.isBuffer(view), view[0], view[1]])).toEqual(
      Array(18).fill([keepBuffers, 97, 98]),
    );
    expect(arrived[0].buffer.byteLength).toBe(2);
    expect(Buffer.isBuffer(await master.run('echo', new Uint8Array(1)))).toBe(false);
  },
);
