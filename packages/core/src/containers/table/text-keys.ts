// Keys that have a string, as bytes. A string with a lone surrogate is in UTF-16, behind a byte that UTF-8 never has.
//
//   a string    | UTF-8 ... |  or  | IN_UTF16 | UTF-16 ... |
//   a list      for each part, a number's 8 bytes, or | its size | a string |
//   a size      | below LONG |  or  | LONG | an int32 |

import { type TypedArray, type TypedArrayType, typeNameOf } from '../../bytes.js';
import type { Tenancy } from '../../crossing/tenancy.js';
import { CyclepoolError } from '../../errors.js';
import type { Ptr } from '../../heap/layout.js';
import { type Content, contentOf, findNonUtf8, readString, sizeOf, write } from '../../text.js';
import { ByteKeys } from '../byte-keys.js';
import { putNumber, WORDS } from './number-keys.js';
import { type Key, type RowKeys, wrongKey } from './shape.js';

const IN_UTF16 = 0xff;
const LONG = 0xff;
/** The most that a part takes beside its text. */
const PART_SLACK = 8;
const USUAL_SCRATCH = new Uint8Array(4096);
const USUAL_VIEW = new DataView(USUAL_SCRATCH.buffer);

/** The key that is being looked for. A long one has an array of its own. */
let scratch = USUAL_SCRATCH;
let scratchView = USUAL_VIEW;

export class TextKeys extends ByteKeys implements RowKeys {
  private readonly parts: readonly string[];

  constructor(tenancy: Tenancy, parts: readonly string[], types: readonly TypedArrayType<TypedArray>[]) {
    super(tenancy, types);
    this.parts = parts;
  }

  rowOf(adds: boolean, a: unknown, b: unknown, c: unknown, d: unknown, e: unknown): number {
    if (this.parts.length > 1 || typeof a === 'string' || d !== undefined || e !== undefined || !isBytes(a))
      return this.rowOfParts(adds, a, b, c, d, e);
    const start = b === undefined ? 0 : (b as number);
    const end = c === undefined ? a.length : (c as number);
    const row = this.find(a, start, end);
    if (row >= 0 && (start === end || a[start] !== IN_UTF16)) return row;
    checkUtf8(a, start, end);
    return adds ? this.add(start, end) : -1;
  }

  keyOf(row: number): Key {
    const { u8, view } = this.tenure;
    let at = this.bytes + this.bytesBefore(row);
    if (this.parts.length === 1) return stringAt(u8, at, this.bytesBefore(row + 1) - this.bytesBefore(row));
    return this.parts.map((part) => {
      if (part === 'number') {
        at += 8;
        return view.getFloat64(at - 8, true);
      }
      const size = u8[at] === LONG ? view.getInt32(at + 1, true) : u8[at];
      at += (u8[at] === LONG ? 5 : 1) + size;
      return stringAt(u8, at - size, size);
    });
  }

  private rowOfParts(adds: boolean, a: unknown, b: unknown, c: unknown, d: unknown, e: unknown): number {
    const { parts } = this;
    const count = parts.length;
    let end = 0;
    for (let i = 0; i < 5 && end >= 0; i++) {
      const value = i === 0 ? a : i === 1 ? b : i === 2 ? c : i === 3 ? d : e;
      if (i >= count) end = value === undefined ? end : -1;
      else end = parts[i] === 'number' ? writeNumber(end, value) : writeString(end, value, count > 1);
    }
    const bytes = scratch;
    scratch = USUAL_SCRATCH;
    scratchView = USUAL_VIEW;
    if (end < 0) throw wrongKey(parts, [a, b, c, d, e]);
    const row = this.find(bytes, 0, end);
    return row >= 0 || !adds ? row : this.add(0, end);
  }
}

function isBytes(value: unknown): value is Uint8Array {
  return value instanceof Uint8Array || typeNameOf.call(value) === 'Uint8Array';
}

function checkUtf8(bytes: Uint8Array, start: number, end: number): void {
  const at = findNonUtf8(bytes, start, end);
  if (at < 0) return;
  throw new CyclepoolError(
    'ERR_INVALID_ARGUMENT',
    `The bytes of a Table's key must be UTF-8, but have 0x${bytes[at].toString(16)} at ${at}. Decode them first, or use an Interner, which takes any bytes.`,
  );
}

function makeRoom(used: number, size: number): void {
  if (used + size + PART_SLACK <= scratch.length) return;
  const larger = new Uint8Array(used + size + USUAL_SCRATCH.length);
  larger.set(scratch.subarray(0, used));
  scratch = larger;
  scratchView = new DataView(larger.buffer);
}

/** This and the next return the part's end, or -1 for a value of the wrong kind. */
function writeNumber(at: number, value: unknown): number {
  if (typeof value !== 'number') return -1;
  makeRoom(at, 0);
  putNumber(0, value);
  scratchView.setInt32(at, WORDS[0], true);
  scratchView.setInt32(at + 4, WORDS[1], true);
  return at + 8;
}

function writeString(start: number, value: unknown, hasSize: boolean): number {
  let content: Content;
  if (typeof value === 'string') content = contentOf(value);
  else if (isBytes(value)) content = value;
  else return -1;
  if (content === value && typeof content !== 'string') checkUtf8(content as Uint8Array, 0, content.length);
  const isUtf16 = content instanceof Uint16Array;
  const size = sizeOf(content) + Number(isUtf16);
  makeRoom(start, size);
  let at = start;
  if (hasSize) scratch[at++] = Math.min(size, LONG);
  if (hasSize && size >= LONG) {
    scratchView.setInt32(at, size, true);
    at += 4;
  }
  if (isUtf16) scratch[at] = IN_UTF16;
  write(scratch, at + Number(isUtf16), content);
  return at + size;
}

function stringAt(u8: Uint8Array, ptr: Ptr, size: number): string {
  return size > 0 && u8[ptr] === IN_UTF16 ? readString(u8, ptr + 1, 1 - size) : readString(u8, ptr, size);
}
