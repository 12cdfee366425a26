// What containers share. Each allocates without the pool's public methods, and flushes the log only once it is whole
// again, so that no listener can interrupt it.

import { copyBytes } from '../bytes.js';
import { CyclepoolError } from '../errors.js';
import type { Ptr } from '../heap/layout.js';
import type { Pool } from '../heap-and-pool.js';
import { freeLarge } from '../pool/large.js';
import { setRole } from '../pool/tracking.js';
import { summary } from '../print.js';
import type { Passport } from './passport.js';
import { type Tenure, tenureOf } from './tenure.js';

/** A piece of a container's memory. */
export type Store = [ptr: Ptr, size: number];

/** How many rows there are or have to fit, and how many bytes their keys have beyond a fixed size. */
export interface Room {
  readonly rows: number;
  readonly bytes: number;
}

/** Whether a container's memory is still its own. */
export class Tenancy {
  readonly tenure: Tenure;
  /** For a visitor: the `extras` and `stores` of its passport. */
  readonly visit: { readonly extras: number[]; readonly stores: Store[] } | undefined;
  /** For a copy in a pool: the room that it starts with. */
  room: Room | undefined = undefined;
  readonly #container: string;
  /** Once it has left its thread, the word that counts how often its owner has given memory back. */
  #movesAt: Ptr = 0;
  #moves = 0;
  #isDestroyed = false;

  /** A visitor has its passport's `numbers`. */
  constructor(container: string, tenure: Tenure, numbers?: number[]) {
    this.tenure = tenure;
    this.#container = container;
    if (numbers === undefined) return;
    [this.#movesAt, this.#moves] = numbers;
    const first = 3 + numbers[2];
    const stores: Store[] = [];
    for (let i = first; i < numbers.length; i += 2) stores.push([numbers[i], numbers[i + 1]]);
    this.visit = { extras: numbers.slice(3, first), stores };
  }

  /** For the first argument of a container's constructor. */
  static of(container: string, pool: Pool | Tenancy): Tenancy {
    return pool instanceof Tenancy ? pool : new Tenancy(container, tenureOf(pool));
  }

  /** For the same argument, if the container is to be filled with a copy. Whoever fills it flushes the log. */
  static ofCopy(container: string, pool: Pool, room: Room): Tenancy {
    return Object.assign(Tenancy.of(container, pool), { room });
  }

  /** Whether a user has made the container, from a pool. */
  get isNew(): boolean {
    return this.visit === undefined && this.room === undefined;
  }

  get isOver(): boolean {
    return this.#isDestroyed || this.tenure.isOver;
  }

  /** Whether `check` would throw. */
  get isGone(): boolean {
    return this.isOver || this.#hasMoved;
  }

  check(): void {
    if (this.tenure.isSure !== true || this.#isDestroyed) this.#checkClosely();
  }

  /** The pool, for a change. */
  ownPool(): Pool {
    this.check();
    return this.tenure.ownPool(this.#container);
  }

  /** To be called before any of its memory is given back. */
  noteMove(): void {
    if (this.#movesAt !== 0) this.tenure.i32[this.#movesAt >> 2] = ++this.#moves;
  }

  /** For a store that it has left. A small one stays in its block, but must not pass for live. */
  abandon(pool: Pool, [ptr]: Store): void {
    this.noteMove();
    if (!freeLarge(pool, ptr)) setRole(pool, ptr, 'left');
  }

  destroy(): void {
    this.#isDestroyed = true;
  }

  /** For printing. */
  summary(fields: () => Record<string, unknown>): object | string {
    return this.isGone ? `<a ${this.#container} that is gone>` : summary(this.#container, fields());
  }

  /** `type` starts with the container's name. */
  passport(type: string, extras: number[], stores: Store[], isCopy: boolean): Passport {
    const { tenure } = this;
    if (isCopy) return this.#passportOfCopy(type, extras, stores);
    tenure.publish(this.#container);
    if (tenure.isSure && this.#movesAt === 0) {
      const word = this.ownPool().alloc(4);
      setRole(this.ownPool(), word, 'record');
      tenure.i32[word >> 2] = 0;
      this.#movesAt = word;
    }
    const numbers = [tenure.stamp, this.#movesAt, this.#moves, extras.length, ...extras, ...stores.flat()];
    return { type: Object(type), anchor: tenure.anchor, numbers };
  }

  /** The copy's buffer starts with its stamp, 1, and each store at a multiple of 8. */
  #passportOfCopy(type: string, extras: number[], stores: Store[]): Passport {
    const roomFor = (size: number): number => Math.ceil(size / 8) * 8;
    const bytes = new Uint8Array(stores.reduce((sum, [, size]) => sum + roomFor(size), 8));
    const numbers = [1, 0, 0, extras.length, ...extras];
    let at = 8;
    for (const [ptr, size] of stores) {
      copyBytes(bytes, at, this.tenure.u8, ptr, ptr + size);
      numbers.push(at, size);
      at += roomFor(size);
    }
    this.check();
    return { type: Object(type), anchor: new Int32Array(bytes.buffer).fill(1, 0, 1), numbers };
  }

  get #hasMoved(): boolean {
    return this.#movesAt !== 0 && this.tenure.i32[this.#movesAt >> 2] !== this.#moves;
  }

  #checkClosely(): void {
    this.tenure.check(this.#container);
    if (!this.#isDestroyed && !this.#hasMoved) return;
    const cause = this.#isDestroyed
      ? 'it was destroyed. Create a new one'
      : 'its own thread has grown, cleared or destroyed it. Send it again';
    throw new CyclepoolError('ERR_POOL_DESTROYED', `This ${this.#container} is gone, because ${cause}.`);
  }
}
