// Large allocations: chunks of the heap, each tracked by a record in one of the pool's blocks.

import { type CyclepoolError, corruption } from '../errors.js';
import { AUX, isChunk, LARGE, type Ptr } from '../heap/layout.js';
import { GUARD_SIZE } from '../heap/ledger.js';
import type { Arena } from './arena.js';
import {
  LARGE_ALLOCATION,
  LARGE_LIST,
  LARGE_OWNER,
  LARGE_RECORD_SIZE,
  LARGE_SIZE,
  NEXT_RECORD,
  REUSABLE_RECORDS,
} from './layout.js';
import type { AllocationPurpose } from './log.js';
import { allocSmall } from './small.js';

/** An `alignment` of 0 asks for none, and lets an empty record be reused. */
export function allocLarge(arena: Arena, size: number, alignment: number, purpose: AllocationPurpose): Ptr {
  const { i32, memory, budget, ledger } = arena;
  budget?.require(size);
  const address = memory.allocate(ledger === undefined ? size : size + GUARD_SIZE, alignment || 16, LARGE);
  budget?.add(size);
  ledger?.add(address, size, 0);
  arena.log?.note({ type: 'alloc', pool: arena.name, address, size, path: 'large', purpose });

  let record = alignment === 0 ? findEmptyRecord(arena) : 0;
  try {
    record ||= pushRecord(arena);
  } catch (error) {
    releaseLarge(arena, address, size);
    throw error;
  }
  i32[(record >> 2) + LARGE_SIZE] = size;
  i32[(record >> 2) + LARGE_ALLOCATION] = address;
  i32[(address >> 2) + AUX] = record;
  return address;
}

function findEmptyRecord({ i32, address }: Arena): Ptr {
  let record = i32[(address >> 2) + LARGE_LIST];
  for (let tried = 0; record !== 0 && tried < REUSABLE_RECORDS; tried++) {
    if (i32[(record >> 2) + LARGE_ALLOCATION] === 0) return record;
    record = i32[(record >> 2) + NEXT_RECORD];
  }
  return 0;
}

function pushRecord(arena: Arena): Ptr {
  const { i32, address } = arena;
  const record = allocSmall(arena, LARGE_RECORD_SIZE, 7, 'large-record');
  i32[(record >> 2) + NEXT_RECORD] = i32[(address >> 2) + LARGE_LIST];
  i32[(record >> 2) + LARGE_ALLOCATION] = 0;
  i32[(record >> 2) + LARGE_OWNER] = address;
  i32[(address >> 2) + LARGE_LIST] = record;
  return record;
}

/** Takes constant time, because the chunk's header points back to its record. */
export function freeLarge(arena: Arena, ptr: Ptr): boolean {
  const { i32 } = arena;
  if (!isChunk(arena.memory, ptr, LARGE)) return false;
  const at = i32[(ptr >> 2) + AUX] >> 2;
  if (i32[at + LARGE_OWNER] !== arena.address || i32[at + LARGE_ALLOCATION] !== ptr) return false;
  i32[at + LARGE_ALLOCATION] = 0;
  const overrun = releaseLarge(arena, ptr, i32[at + LARGE_SIZE]);
  if (overrun !== undefined) throw overrun;
  return true;
}

/** Frees them newest first, and forgets their records. */
export function freeAllLarge(arena: Arena): void {
  const { i32, address, memory, ledger } = arena;
  let record = i32[(address >> 2) + LARGE_LIST];
  i32[(address >> 2) + LARGE_LIST] = 0;
  if (ledger !== undefined) {
    // An overrun may have destroyed records, but cannot have reached the ledger.
    for (const [ptr, size] of [...ledger.sizes].reverse()) {
      if (isChunk(memory, ptr, LARGE)) releaseLarge(arena, ptr, size);
    }
    return;
  }
  for (; record !== 0; record = i32[(record >> 2) + NEXT_RECORD]) {
    const ptr = i32[(record >> 2) + LARGE_ALLOCATION];
    if (i32[(record >> 2) + LARGE_OWNER] !== address || (ptr !== 0 && !isChunk(memory, ptr, LARGE))) {
      throw corruption(`the record at ${record} in pool "${arena.name}" was overwritten`);
    }
    if (ptr !== 0) releaseLarge(arena, ptr, i32[(record >> 2) + LARGE_SIZE]);
  }
}

/** Returns the report of an overrun, if debug mode found one. */
function releaseLarge(arena: Arena, address: Ptr, size: number): CyclepoolError | undefined {
  const overrun = arena.memory.releaseListed(address, arena.ledger);
  arena.budget?.add(-size);
  arena.log?.note({ type: 'free', pool: arena.name, address, size, kind: 'large' });
  return overrun;
}
