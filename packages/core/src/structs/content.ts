// What a string or bytes field points to: see layout.ts.

import { copyBytes, toBytes } from '../bytes.js';
import type { Tenure } from '../crossing/tenure.js';
import type { Ptr } from '../heap/layout.js';
import { CONTENT_HEADER, LENGTH, roundUp } from './layout.js';

/** Ready to be written: a string only if it is short and ASCII, and a Uint16Array for one that UTF-8 would damage. */
export type Content = string | Uint8Array | Uint16Array;

/** Up to this length, a loop is quicker than a call into the platform. */
const SHORT_STRING = 24;
const LONE_SURROGATE = /\p{Surrogate}/u;
/** An array of each length, to be filled with a string's characters. */
const UNITS: number[][] = [];
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

export function contentOf(text: string): Content {
  let all = text.length > SHORT_STRING ? 0x80 : 0;
  for (let i = 0; i < text.length && all < 0x80; i++) all |= text.charCodeAt(i);
  if (all < 0x80) return text;
  if (!LONE_SURROGATE.test(text)) return toBytes(text);
  return new Uint16Array(text.length).map((_, i) => text.charCodeAt(i));
}

function sizeOf(content: Content): number {
  return typeof content === 'string' ? content.length : content.byteLength;
}

/** A multiple of 4. */
export function roomFor(content: Content): number {
  return content.length === 0 ? 0 : roundUp(CONTENT_HEADER + sizeOf(content) + 1, 4);
}

/** Fills the room at `start`, and returns the address for the field. */
export function writeContent({ u8, view }: Tenure, start: Ptr, content: Content): Ptr {
  const ptr = start + CONTENT_HEADER;
  const size = sizeOf(content);
  if (size === 0) return 0;
  if (typeof content === 'string') for (let i = 0; i < size; i++) u8[ptr + i] = content.charCodeAt(i);
  else copyBytes(u8, ptr, toBytes(content), 0, size);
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

export function readString({ u8 }: Tenure, ptr: Ptr, length: number): string {
  if (length < 0) {
    const units = new Uint16Array(u8.slice(ptr, ptr - length).buffer);
    let text = '';
    for (let i = 0; i < units.length; i += 4096) text += String.fromCharCode(...units.subarray(i, i + 4096));
    return text;
  }
  if (length <= SHORT_STRING) {
    UNITS[length] ??= Array.from({ length }, () => 0);
    const units = UNITS[length];
    let all = 0;
    for (let i = 0; i < length; i++) all |= units[i] = u8[ptr + i];
    if (all < 0x80) return String.fromCharCode.apply(null, units);
  }
  // A browser's decoder refuses shared memory.
  return decoder.decode(u8.slice(ptr, ptr + length));
}
