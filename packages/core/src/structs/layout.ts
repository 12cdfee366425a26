// The bytes of a struct, which are those of a C struct on wasm32: fields in order, each at a multiple of its own size,
// and the whole rounded up to the largest of those. A string, bytes, a pointer and an array are each a 4-byte address,
// so that a reader on another thread never sees half of a change. 0 is an empty string, no bytes, or null.
//
//                  -4       0
//   a string       | LENGTH | UTF-8 ... | 0 |      with a lone surrogate: LENGTH is negative, and the bytes are UTF-16
//   bytes          | LENGTH | bytes ... | 0 |
//   an array   |   | LENGTH | struct | struct | ...      LENGTH counts structs here, and bytes above

export const ADDRESS_SIZE = 4;
export const LENGTH = -4;
export const CONTENT_HEADER = 4;
/** Keeps the structs at a multiple of 8. */
export const ARRAY_HEADER = 8;
export const MAX_STRUCT_SIZE = 2 ** 30;

export function roundUp(size: number, alignment: number): number {
  return Math.ceil(size / alignment) * alignment;
}
