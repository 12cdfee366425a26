// A team's arrays lie in the heap of member 0. Unless all heaps are in one memory, the others first need its buffer,
// which only a message can bring. They remember it for the next team, since member 0 seldom changes.
//
// In the note for the meeting, member 0 gives the address. Each other member names the thread whose buffer it has.

import { CyclepoolError } from '@cyclepool/core';
import { IS_NODE, threads } from '../builtins.js';
import type { Barrier } from './barrier.js';
import type { Gatherer } from './gather.js';
import { nameOf, type Operation } from './operations.js';
import { noteOf } from './words.js';

export interface Location {
  readonly buffer: SharedArrayBuffer;
  readonly address: number;
}

const NO_THREAD = -1;

export class FirstHeap {
  readonly #barrier: Barrier;
  readonly #gatherer: Gatherer;
  readonly #isOneMemory: boolean;
  #thread = NO_THREAD;
  /** Weak, or the heap of a worker that has ended would stay. */
  #buffer: WeakRef<SharedArrayBuffer> | undefined;

  constructor(barrier: Barrier, gatherer: Gatherer, isOneMemory: boolean) {
    this.#barrier = barrier;
    this.#gatherer = gatherer;
    this.#isOneMemory = isOneMemory;
  }

  locate(operation: Operation, own: Location): Location {
    const { shared, rank, size, phase } = this.#barrier;
    const { words } = shared;
    const known = rank === 0 || this.#isOneMemory ? own.buffer : this.#buffer?.deref();
    if (rank === 0) shared.nameAfter(threads.threadId);
    words[noteOf(rank, phase)] = rank === 0 ? own.address : known === undefined ? NO_THREAD : this.#thread;
    this.#barrier.meet(operation);

    const address = words[noteOf(0, phase)];
    for (let other = 1; other < size && !this.#isOneMemory; other++)
      if (words[noteOf(other, phase)] !== shared.thread)
        return { buffer: this.#post(operation, own), address };
    return { buffer: known as SharedArrayBuffer, address };
  }

  #post({ kind }: Operation, own: Location): SharedArrayBuffer {
    const { rank, shared } = this.#barrier;
    if (!IS_NODE) {
      throw new CyclepoolError(
        'ERR_UNSUPPORTED',
        `On Bun and Deno, ${nameOf(kind)} needs the master's option wasm: true, since one member cannot send its heap to another.`,
      );
    }
    const [buffer] = this.#gatherer.gather(rank === 0 ? own.buffer : undefined, false) as SharedArrayBuffer[];
    if (rank === 0) return own.buffer;
    this.#thread = shared.thread;
    this.#buffer = new WeakRef(buffer);
    return buffer;
  }
}
