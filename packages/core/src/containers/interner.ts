import { checkInteger } from '../arguments.js';
import { COPY, CROSSING, type Passport } from '../crossing/passport.js';
import { Tenancy } from '../crossing/tenancy.js';
import type { Pool } from '../heap-and-pool.js';
import { PRINT } from '../print.js';
import { ByteKeys } from './byte-keys.js';
import { addManners, CONTENTS, showContents } from './manners.js';

/** All keys of an `Interner`. Key `id` is `bytes.subarray(offsets[id], offsets[id + 1])`. */
export interface InternerKeys {
  bytes: Uint8Array;
  offsets: Uint32Array;
}

/** Gives byte strings the ids 0, 1, 2, ..., and makes no JavaScript string or object for a key. */
export class Interner {
  readonly #keys: ByteKeys;

  constructor(pool: Pool) {
    const tenancy = Tenancy.of('Interner', pool);
    this.#keys = new ByteKeys(tenancy, []).open(tenancy.room ?? { rows: 0, bytes: 0 });
    showContents(this);
    if (tenancy.isNew) pool.log?.flush();
  }

  /** How many keys there are, and so the id that the next new key gets. */
  get size(): number {
    this.#keys.tenancy.check();
    return this.#keys.size;
  }

  /** The id of the key from `start` to `end` of `bytes`. A new key is copied into the pool. */
  intern(bytes: Uint8Array, start = 0, end: number = bytes?.length): number {
    const id = this.#keys.find(bytes, start, end);
    return id >= 0 ? id : this.#keys.add(start, end);
  }

  /** The id of a key, or -1 if it was never interned. */
  find(bytes: Uint8Array, start = 0, end: number = bytes?.length): number {
    return this.#keys.find(bytes, start, end);
  }

  /** One key, without a copy. Valid until a key is added. */
  key(id: number): Uint8Array {
    const keys = this.#keys;
    checkInteger('id', id, 0, this.size - 1);
    const start = keys.bytes + keys.bytesBefore(id);
    return keys.tenure.u8.subarray(start, keys.bytes + keys.bytesBefore(id + 1));
  }

  /** All keys as two views, which a task can return like any other. Valid until a key is added. */
  keys(): InternerKeys {
    const { size } = this;
    const keys = this.#keys;
    const { buffer } = keys.tenure.u8;
    const offsets = new Uint32Array(buffer, keys.offsets * 4, size + 1);
    return { bytes: new Uint8Array(buffer, keys.bytes, offsets[size]), offsets };
  }

  /** Each key in turn, as `key` gives it. */
  *[Symbol.iterator](): IterableIterator<Uint8Array> {
    for (let id = 0; id < this.size; id++) yield this.key(id);
  }

  /** @internal */
  [CONTENTS](): Uint8Array[] {
    return [...this];
  }

  /** @internal */
  [COPY](pool: Pool): Interner {
    const keys = this.#keys;
    keys.tenancy.check();
    const copy = new Interner(Tenancy.ofCopy('Interner', pool, keys.room) as never);
    copy.#keys.addKeysOf(keys, copy.#keys.match(keys));
    keys.tenancy.check();
    pool.log?.flush();
    return copy;
  }

  /** @internal */
  [PRINT](): object | string {
    return this.#keys.tenancy.summary(() => ({ size: this.size }));
  }

  /** @internal */
  [CROSSING](isCopy: boolean): Passport {
    return this.#keys.passport('Interner', isCopy);
  }
}

addManners(Interner.prototype, 'Interner', 'key(id)');
