// What a string or bytes field points to: see layout.ts.

import type { Tenure } from '../crossing/tenure.js';
import type { Ptr } from '../heap/layout.js';
import { type Content, sizeOf, write } from '../text.js';
import { CONTENT_HEADER, LENGTH, roundUp } from './layout.js';

/** A multiple of 4. */
export function roomFor(content: Content): number {
  return content.length === 0 ? 0 : roundUp(CONTENT_HEADER + sizeOf(content) + 1, 4);
}

/** Fills the room at `start`, and returns the address for the field. */
export function writeContent({ u8, view }: Tenure, start: Ptr, content: Content): Ptr {
  const ptr = start + CONTENT_HEADER;
  const size = sizeOf(content);
  if (size === 0) return 0;
  write(u8, ptr, content);
  view.setInt32(ptr + LENGTH, size === content.length ? size : -size, true);
  u8[ptr + size] = 0;
  return ptr;
}

/** For a visitor, whose pool may have gone, an address or a length is trusted only after a check. */
export function lengthAt(tenure: Tenure, ptr: Ptr, what: string): number {
  tenure.check(what);
  const length = ptr === 0 ? 0 : tenure.view.getInt32(ptr + LENGTH, true);
  tenure.check(what);
  return length;
}
