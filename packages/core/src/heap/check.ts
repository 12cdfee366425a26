import { corruption } from '../errors.js';
import {
  AUX,
  COLUMN_BITS,
  COLUMNS,
  classOf,
  END,
  FREE,
  FREE_LISTS,
  isChunk,
  kindOf,
  MAGIC,
  MAGIC_VALUE,
  NEXT_FREE,
  PEAK,
  PREV_FREE,
  PREV_SIZE,
  type Ptr,
  type Region,
  ROW_BITS,
  ROWS,
  SIZE,
  SPARE,
  SPARE_STACKS,
  SPARES,
  sizeOf,
  USED,
  walkChunks,
} from './layout.js';

/** Tests the invariants in layout.ts, and returns the chunks that are in use. */
export function checkChunks(region: Region): Ptr[] {
  const { i32, header } = region;
  if (i32[header + MAGIC] !== MAGIC_VALUE) throw corruption('its header was overwritten');

  const inUse: Ptr[] = [];
  const unlisted = new Set<Ptr>();
  let used = 0;
  let previousSize = 0;
  let previousKind = 0;
  const stop = walkChunks(region, (chunk, size, kind) => {
    const sealed = kind === FREE || (kind > FREE && kind < END && isChunk(region, chunk, kind));
    if (!sealed || i32[(chunk >> 2) + PREV_SIZE] !== previousSize) throw damagedHeader(chunk, previousSize);
    if (kind === FREE && previousKind === FREE) throw corruption(`the free chunk at ${chunk} was not merged`);
    if (kind === FREE || kind === SPARE) {
      unlisted.add(chunk);
    } else {
      inUse.push(chunk);
      used += size;
    }
    previousSize = size;
    previousKind = kind;
  });
  const endsWell = i32[(stop >> 2) + SIZE] === END && i32[(stop >> 2) + PREV_SIZE] === previousSize;
  if (stop !== region.end || !endsWell) throw damagedHeader(stop, previousSize);
  if (used !== i32[header + USED] || used > i32[header + PEAK]) {
    throw corruption(`its chunks hold ${used} bytes, but its header counts ${i32[header + USED]}`);
  }

  checkFreeLists(region, unlisted);
  checkSpares(region, unlisted);
  for (const chunk of unlisted) throw corruption(`the free chunk at ${chunk} is on no list`);
  return inUse;
}

function damagedHeader(chunk: Ptr, previousSize: number): Error {
  const suspect = previousSize === 0 ? '' : `, which follows the chunk at ${chunk - previousSize},`;
  return corruption(`the header of the chunk at ${chunk}${suspect} was overwritten`);
}

function checkFreeLists({ i32, header }: Region, unlisted: Set<Ptr>): void {
  let rows = 0;
  for (let row = 0; row < ROWS; row++) {
    let columns = 0;
    for (let column = 0; column < COLUMNS; column++) {
      const list = row * COLUMNS + column;
      let previous = 0;
      for (let chunk = i32[header + FREE_LISTS + list]; chunk !== 0; chunk = i32[(chunk >> 2) + NEXT_FREE]) {
        const belongs = kindOf(i32, chunk) === FREE && classOf(sizeOf(i32, chunk)) === list;
        if (!unlisted.delete(chunk) || !belongs || i32[(chunk >> 2) + PREV_FREE] !== previous) {
          throw corruption(`free list ${list} is broken at ${chunk}`);
        }
        columns |= 1 << column;
        previous = chunk;
      }
    }
    if (columns !== i32[header + COLUMN_BITS + row]) throw corruption(`the bitmap of row ${row} is wrong`);
    if (columns !== 0) rows |= 1 << row;
  }
  if (rows !== i32[header + ROW_BITS]) throw corruption('the bitmap of rows is wrong');
}

function checkSpares({ i32, header }: Region, unlisted: Set<Ptr>): void {
  for (let stack = 0; stack < SPARE_STACKS; stack++) {
    for (let chunk = i32[header + SPARES + stack]; chunk !== 0; chunk = i32[(chunk >> 2) + AUX]) {
      if (!unlisted.delete(chunk) || kindOf(i32, chunk) !== SPARE) {
        throw corruption(`the stack of spare blocks is broken at ${chunk}`);
      }
    }
  }
}
