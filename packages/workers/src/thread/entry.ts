// The file that Piscina loads in each worker thread.

import { createRequire } from 'node:module';
import { type Endpoint, expose } from 'comlink/dist/esm/comlink.mjs';
import {
  type Connection,
  type Control,
  type Reply,
  type Request,
  STARTED_BROADCAST,
  STARTED_CALL,
} from '../protocol/messages.js';
import { Packer } from '../protocol/packer.js';
import { unpack } from '../protocol/parcel.js';
import { Lifecycle } from './lifecycle.js';
import { noReply } from './runner.js';

let lifecycle: Lifecycle;
/** Loaded on first need, since most of Piscina is for the master. */
let piscina: typeof import('piscina') | undefined;

const control: Control = {
  init(setup) {
    lifecycle = new Lifecycle(setup);
    void lifecycle.init();
  },
  broadcast: (request) => lifecycle.runner?.run(request, STARTED_BROADCAST, new Packer('copy')) ?? noReply(),
  abort: (id, reason) => lifecycle.runner?.abort(id, unpack(reason)),
  release: (ids) => lifecycle.runner?.loans.release(ids),
  exit(released) {
    control.release(released);
    void lifecycle.exit(0);
  },
};

export function connect({ port }: Connection): void {
  expose(control, port as unknown as Endpoint);
}

export default async function call(request: Request): Promise<unknown> {
  const packer = new Packer(request.mode === 'borrow' ? 'share' : 'copy');
  const reply = await (lifecycle.runner?.run(request, STARTED_CALL, packer) ?? noReply());
  return packer.transfer.length === 0 ? reply : withTransfer(reply, packer.transfer);
}

function withTransfer(reply: Reply, buffers: ArrayBuffer[]): unknown {
  piscina ??= createRequire(import.meta.url)('piscina') as typeof import('piscina');
  const { move, transferableSymbol, valueSymbol } = piscina.Piscina;
  return move({ [transferableSymbol]: buffers, [valueSymbol]: reply } as unknown as Parameters<
    typeof move
  >[0]);
}
