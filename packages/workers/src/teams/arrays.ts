// The memory that a team allocates. Each piece of it has a pool of its own in the heap of member 0, so that freeing it
// leaves nothing behind. What is left at the task's end is lent to the master until all members have ended.

import { CyclepoolError, type Heap, type Pool } from '@cyclepool/core';
import {
  checkSize,
  elementSize,
  endPool,
  type KeptMemory,
  nameOfType,
  show,
  type TypedArray,
  type TypedArrayType,
  zero,
} from '@cyclepool/core/internal';
import { TYPE_NAMES } from '../codec/binaries.js';
import type { Crew } from './crew.js';
import type { Location } from './first-heap.js';
import { ARRAY, FREE, type Operation, operation } from './operations.js';

export type ArrayType = TypedArrayType<TypedArray>;

/** Only the member whose heap it lies in has its pool. */
export interface Room extends Location {
  readonly pool: Pool | undefined;
}

export const CACHE_LINE = 64;
/** Its block holds only the record of one large allocation. */
const POOL_OPTIONS = { name: 'team', blockSize: 128 };

/** One member's knowledge of its team's arrays, and of those that it has collected alone, inside a loop. */
export class TeamArrays {
  readonly heap: Heap;
  readonly heapSize: number;
  readonly #pools = new Set<Pool>();
  /** What the task has got, and not freed. The team's have a number, from 1. */
  readonly #given = new WeakMap<object, { room: Room; number: number | undefined }>();
  readonly #isDebug: boolean;
  #count = 0;

  constructor(heap: Heap, heapSize: number, isDebug: boolean) {
    this.#isDebug = isDebug;
    this.heap = heap;
    this.heapSize = heapSize;
  }

  get holdsMemory(): boolean {
    return this.#pools.size > 0;
  }

  /** It is a meeting. The bytes hold whatever was there before. */
  allocate(crew: Crew, meeting: Operation, size: number): Room {
    const { heap } = this;
    const pool = crew.rank === 0 ? heap.createPool(POOL_OPTIONS) : undefined;
    let address = 0;
    try {
      address = pool?.allocAligned(size, CACHE_LINE) ?? 0;
    } catch (error) {
      pool?.destroy();
      throw error;
    }
    if (pool !== undefined) this.#pools.add(pool);
    return { ...crew.locate(meeting, { buffer: heap.buffer, address }), pool };
  }

  /** For a room that no member will touch again. */
  release({ pool }: Room): void {
    if (pool !== undefined && this.#pools.delete(pool)) pool.destroy();
  }

  /** It is a meeting. In debug mode no member goes on before the room is poisoned, or its stale write could be missed. */
  releaseTogether(crew: Crew, meeting: Operation, room: Room): void {
    crew.meet(meeting);
    this.release(room);
    if (this.#isDebug) crew.meet(meeting);
  }

  /** Makes a room into an array for the task. */
  give(crew: Crew, room: Room, type: ArrayType, length: number): TypedArray {
    const array = new type(room.buffer, room.address, length) as TypedArray;
    this.#given.set(array, { room, number: crew.isNested ? undefined : ++this.#count });
    return array;
  }

  array(crew: Crew, type: ArrayType, length: number): TypedArray {
    const index = this.indexOf(type);
    checkSize('length', length);
    const meeting = operation(ARRAY, length, 0, index);
    const size = length * elementSize(type);
    const room = this.allocate(crew, meeting, size);
    zeroShare(crew, room, size);
    crew.meet(meeting);
    return this.give(crew, room, type, length);
  }

  /** Whether this member has collected it inside a loop, so that no other has it. */
  isOwn(array: object): boolean {
    const given = this.#given.get(array);
    return given !== undefined && given.number === undefined;
  }

  free(crew: Crew, array: object): void {
    const given = this.#given.get(array);
    if (given === undefined) {
      throw new CyclepoolError(
        'ERR_INVALID_ARGUMENT',
        `team.free cannot free ${show(array)}: it is freed already, or is not the very array that team.array or team.collect gave to this task.`,
      );
    }
    this.#given.delete(array);
    if (given.number === undefined) this.release(given.room);
    else this.releaseTogether(crew, operation(FREE, given.number), given.room);
  }

  /** Checks a type, and returns its index in TYPE_NAMES. */
  indexOf(type: ArrayType): number {
    return TYPE_NAMES.indexOf(nameOfType('type', type));
  }

  /** After the task's cleanups. Throws the first fault that debug mode finds. */
  end(job: { readonly ending: string }, keep: KeptMemory | undefined): void {
    const errors: unknown[] = [];
    for (const pool of this.#pools) {
      try {
        endPool(pool, job, keep);
      } catch (error) {
        errors.push(error);
      }
    }
    this.#pools.clear();
    if (errors.length > 0) throw errors[0];
  }
}

/** Each member zeroes a part, in whole cache lines. If one did all, the others would fall asleep meanwhile. */
function zeroShare(crew: Crew, { buffer, address }: Location, size: number): void {
  const share = Math.ceil(size / crew.size / CACHE_LINE) * CACHE_LINE;
  const start = crew.rank * share;
  if (start >= size) return;
  const bytes = new Uint8Array(buffer, address + start, Math.min(share, size - start));
  zero(bytes, new Float64Array(buffer, address + start, bytes.length >> 3), 0, bytes.length);
}
