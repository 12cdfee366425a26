// Piscina fails to post a parcel.

import { createRequire } from 'node:module';
import { expect, onTestFinished, test, vi } from 'vitest';
import { COPIED_PARCELS, MOVED_PARCELS, send } from './call-kinds.js';
import { coded, MiB, rejection, start } from './helpers.js';

const { Piscina } = createRequire(import.meta.url)('piscina');
const cause = { message: 'no post today' };

function failPosts(count) {
  const run = vi.spyOn(Piscina.prototype, 'run');
  onTestFinished(() => run.mockRestore());
  for (let i = 0; i < count; i++) run.mockRejectedValueOnce(new Error(cause.message));
  return run;
}

const withKind = (kind, method) => (master) => send(master, kind, 'call', { method });
const CALLS = {
  'run, with a large array': withKind('a large array', 'run'),
  'borrow, with a Blob': withKind('a Blob', 'borrow'),
  'run, with a moved port': withKind('a moved port', 'run'),
  broadcast: withKind('a large array', 'broadcast'),
  map: (master) => master.map('echo', [new Uint8Array(MiB)]).next(),
};

test.each(Object.keys(CALLS))('%s rejects with the cause, and the worker serves on', async (name) => {
  const { master, eventsOf } = await start();
  failPosts(1);
  const [failed, behind] = [rejection(CALLS[name](master)), send(master, 'a large array', 'behind')];
  expect(await failed).toMatchObject({ ...coded('ERR_NOT_CLONEABLE'), cause });
  expect(await behind).toMatchObject({ name: 'behind' });
  await CALLS[name](master);
  expect(eventsOf('worker-exit')).toEqual([]);
});

test.each(['a Blob', 'a moved port'])(
  'the process survives if %s has left before its post fails, as at a death',
  async (kind) => {
    const { master } = await start();
    failPosts(0).mockImplementationOnce(async (delivery, { transferList }) => {
      structuredClone(delivery, { transfer: transferList });
      throw new Error(cause.message);
    });
    expect(await rejection(send(master, kind, 'call'))).toMatchObject({ code: 'ERR_NOT_CLONEABLE', cause });
  },
);

test.each([COPIED_PARCELS[0], MOVED_PARCELS[0]])(
  'if not even the reason can be posted for %s, the worker is replaced',
  async (kind) => {
    const { master, event } = await start();
    failPosts(2);
    const outcome = await send(master, kind, 'call').catch((error) => error);
    const death = { ...coded('ERR_WORKER_DIED'), cause };
    // A copy can be sent again.
    expect(outcome).toMatchObject(kind === COPIED_PARCELS[0] ? { name: 'call' } : death);
    expect(await event('worker-exit')).toMatchObject({ error: death });
    expect(await send(master, kind, 'next')).toMatchObject({ name: 'next' });
  },
);
