// How the one memory of `wasm: true` is shared out.
//
//   0         FIRST_PLACE                                               2 GiB
//   | no heap | worker's place | worker's place | ... | unused | master's heap |
//
// A C stack that overflows writes downward, so the master's heap lies highest.

import { CyclepoolError } from '@cyclepool/core';
import { DEFAULT_HEAP_SIZE, FIRST_PLACE, MEMORY_SIZE, PAGE_SIZE } from '@cyclepool/core/internal';

/** Beside those of two generations, for the heaps of ended workers that leases pin. */
const DEFAULT_SPARE_PLACES = 4;

export interface WasmLayout {
  readonly masterSize: number;
  readonly workerSize: number;
  /** How many workers' heaps there is room for. */
  readonly places: number;
}

/** Heaps start at multiples of 16. */
export const strideOf = (size: number): number => Math.ceil(size / 16) * 16;

/** It holds for the master's whole life. Throws unless two generations fit. */
export function layOut(heapSize: number | undefined, workers: number): WasmLayout {
  const masterSize = heapSize ?? DEFAULT_HEAP_SIZE;
  const room = Math.max(MEMORY_SIZE - FIRST_PLACE - strideOf(masterSize), 0);
  const share = Math.floor(room / (2 * workers + DEFAULT_SPARE_PLACES) / PAGE_SIZE) * PAGE_SIZE;
  const workerSize = heapSize ?? Math.min(share, DEFAULT_HEAP_SIZE);
  const layout = { masterSize, workerSize, places: Math.floor(room / strideOf(workerSize)) };
  checkFit(layout, workers);
  return layout;
}

export function checkFit({ masterSize, workerSize, places }: WasmLayout, workers: number): void {
  if (2 * workers <= places) return;
  const most = Math.floor((MEMORY_SIZE - FIRST_PLACE) / (2 * workers + 1) / 16) * 16;
  throw new CyclepoolError(
    'ERR_INVALID_ARGUMENT',
    `With wasm: true all heaps lie in one memory of ${MEMORY_SIZE} bytes. Beside the master's ${masterSize} it has room for ${places} heaps of ${workerSize}, but two generations of ${workers} ${workers === 1 ? 'worker' : 'workers'} need ${2 * workers}. Use fewer workers, or start the master with a heapSize of at most ${most}.`,
  );
}
