// Strings as bytes. They are UTF-8, unless a lone surrogate would be lost in that.

import { copyBytes, NodeBuffer, toBytes } from './bytes.js';
import type { Ptr } from './heap/layout.js';

/** Ready to be written: a string only if it is short and ASCII, and a Uint16Array for one that UTF-8 would damage. */
export type Content = string | Uint8Array | Uint16Array;

/** Up to this length, a loop is quicker than a call into the platform. */
const SHORT_STRING = 24;
const LONE_SURROGATE = /\p{Surrogate}/u;
/** An array of each length, to be filled with a string's characters. */
const UNITS: number[][] = [];
/** For each view of a whole memory. Node's Buffer decodes in place, where a TextDecoder needs a copy. */
const buffers = new WeakMap<Uint8Array, Buffer>();
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

export function contentOf(text: string): Content {
  let all = text.length > SHORT_STRING ? 0x80 : 0;
  for (let i = 0; i < text.length && all < 0x80; i++) all |= text.charCodeAt(i);
  if (all < 0x80) return text;
  if (!LONE_SURROGATE.test(text)) return toBytes(text);
  return new Uint16Array(text.length).map((_, i) => text.charCodeAt(i));
}

export function sizeOf(content: Content): number {
  return typeof content === 'string' ? content.length : content.byteLength;
}

export function write(target: Uint8Array, at: number, content: Content): void {
  if (typeof content === 'string')
    for (let i = 0; i < content.length; i++) target[at + i] = content.charCodeAt(i);
  else copyBytes(target, at, toBytes(content), 0, content.byteLength);
}

/** A negative `length` is that of UTF-16. */
export function readString(u8: Uint8Array, ptr: Ptr, length: number): string {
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
  if (NodeBuffer === undefined) return decoder.decode(u8.slice(ptr, ptr + length));
  let buffer = buffers.get(u8);
  if (buffer === undefined) {
    buffer = NodeBuffer.from(u8.buffer);
    buffers.set(u8, buffer);
  }
  return buffer.toString('utf8', ptr, ptr + length);
}

/** The index of the first byte that begins no character of UTF-8, or -1. */
export function findNonUtf8(bytes: Uint8Array, start: number, end: number): number {
  for (let at = start; at < end; ) {
    const lead = bytes[at];
    const length = lead < 0x80 ? 1 : lead < 0xc2 || lead > 0xf4 ? 0 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    if (length === 0 || at + length > end) return at;
    // The second byte's range rules out surrogates, long forms of short characters, and all beyond Unicode.
    const low = lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80;
    const high = lead === 0xed ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf;
    if (length > 1 && (bytes[at + 1] < low || bytes[at + 1] > high)) return at;
    for (let i = 2; i < length; i++) if ((bytes[at + i] & 0xc0) !== 0x80) return at;
    at += length;
  }
  return -1;
}
