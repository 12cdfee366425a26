// A lease, or a call's input, may show memory that came from another lease: that lease's loan, its worker's
// cycle pool, or its generation's. Whoever owns that memory then keeps it for this one too.

import type { SharedView } from '../../codec/binaries.js';

export interface Owner {
  /** Pins what it owns at these addresses, if anything. Returns the function that lets go. */
  pin(buffer: SharedArrayBuffer, addresses: readonly number[]): (() => void) | undefined;
}

export function pinViews(
  views: readonly SharedView[],
  ownersOf: (buffer: SharedArrayBuffer) => Owner[],
): (() => void) | undefined {
  const byBuffer = new Map<SharedArrayBuffer, number[]>();
  for (const { buffer, byteOffset } of views) {
    if (byBuffer.get(buffer)?.push(byteOffset) === undefined) byBuffer.set(buffer, [byteOffset]);
  }
  const unpins: (() => void)[] = [];
  for (const [buffer, addresses] of byBuffer) {
    for (const owner of ownersOf(buffer)) {
      const unpin = owner.pin(buffer, addresses);
      if (unpin !== undefined) unpins.push(unpin);
    }
  }
  if (unpins.length === 0) return undefined;
  return () => {
    for (const unpin of unpins) unpin();
  };
}
