import { checkSize } from '../arguments.js';
import type { Ptr } from '../heap/layout.js';
import { type Arena, checkLive } from './arena.js';
import { allocLarge } from './large.js';
import type { AllocationPurpose } from './log.js';
import { allocSmall } from './small.js';

/** `mask` is 7 for an aligned allocation, and 0 for an unaligned one. */
export function allocAny(arena: Arena, size: number, mask: number, purpose: AllocationPurpose): Ptr {
  return size <= arena.max ? allocSmall(arena, size, mask, purpose) : allocLarge(arena, size, 0, purpose);
}

/** Everything that the fast path leaves: errors, other blocks, large sizes, logs and debug mode. */
export function allocSlow(arena: Arena, size: number, mask: number): Ptr {
  checkLive(arena);
  checkSize('size', size);
  try {
    return allocAny(arena, size, mask, 'data');
  } finally {
    arena.log?.flush();
  }
}
