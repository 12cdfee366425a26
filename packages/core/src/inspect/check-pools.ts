import { corruption } from '../errors.js';
import {
  AUX,
  BLOCK,
  CHUNK_HEADER,
  isChunk,
  kindOf,
  LARGE,
  NAME,
  POOL,
  type Ptr,
  type Region,
  sizeOf,
  USER,
} from '../heap/layout.js';
import {
  BLOCK_END,
  CHAIN_LIST,
  CLEANUP_LIST,
  CLEANUP_PENDING,
  CLEANUP_RECORD_SIZE,
  CURRENT,
  headerSizeOf,
  LARGE_ALLOCATION,
  LARGE_LIST,
  LARGE_OWNER,
  LARGE_RECORD_SIZE,
  LARGE_SIZE,
  LAST,
  NEXT_BLOCK,
  NEXT_RECORD,
  PARENT,
  POOL_NAME,
} from '../pool/layout.js';
import { readPool, records } from './snapshot.js';

/** Tests the invariants in pool/layout.ts. `inUse` are the heap's chunks, whose headers are known to be sound. */
export function checkPools(region: Region, inUse: readonly Ptr[]): void {
  const { i32 } = region;
  const unowned = new Set(inUse.filter((chunk) => kindOf(i32, chunk) !== USER));
  for (const pool of inUse) {
    if (kindOf(i32, pool) !== POOL) continue;
    const claim: Claim = (chunk, kind) => isChunk(region, chunk, kind) && unowned.delete(chunk);
    const fault =
      headerFault(region, pool, claim) ?? blockFault(region, pool, claim) ?? listFault(region, pool, claim);
    if (fault !== undefined)
      throw corruption(`in pool "${readPool(region, pool, new Set()).name}", ${fault}`);
  }
  for (const chunk of unowned) throw corruption(`no pool owns the chunk at ${chunk}`);
}

/** Marks a chunk as owned. False if it is of another kind, or has an owner already. */
type Claim = (chunk: Ptr, kind: number) => boolean;

function headerFault(region: Region, pool: Ptr, claim: Claim): string | undefined {
  const parent = region.i32[(pool >> 2) + PARENT];
  const name = region.i32[(pool >> 2) + POOL_NAME];
  const sound = (parent === 0 || isChunk(region, parent, POOL)) && (name === 0 || claim(name, NAME));
  return sound ? undefined : `the header at ${pool} was overwritten`;
}

function blockFault({ i32 }: Region, pool: Ptr, claim: Claim): string | undefined {
  const blockSize = sizeOf(i32, pool) - CHUNK_HEADER;
  let hasCurrent = false;
  for (let block = pool; block !== 0; block = i32[(block >> 2) + NEXT_BLOCK]) {
    if (!claim(block, block === pool ? POOL : BLOCK)) return `the list of blocks leads to ${block}`;
    const used = i32[(block >> 2) + LAST] - block;
    const header = headerSizeOf(block, pool);
    if (used < header || used > blockSize || i32[(block >> 2) + BLOCK_END] !== block + blockSize) {
      return `the header of the block at ${block} was overwritten`;
    }
    hasCurrent ||= block === i32[(pool >> 2) + CURRENT];
  }
  return hasCurrent ? undefined : 'the current block is not one of its own';
}

function listFault(region: Region, pool: Ptr, claim: Claim): string | undefined {
  const { i32 } = region;
  const isSoundLarge = (record: Ptr): boolean => {
    const ptr = i32[(record >> 2) + LARGE_ALLOCATION];
    if (i32[(record >> 2) + LARGE_OWNER] !== pool) return false;
    if (ptr === 0) return true;
    const fits = i32[(record >> 2) + LARGE_SIZE] >>> 0 <= sizeOf(i32, ptr) - CHUNK_HEADER;
    return claim(ptr, LARGE) && fits && i32[(ptr >> 2) + AUX] === record;
  };
  const isSoundCleanup = (record: Ptr): boolean => (i32[(record >> 2) + CLEANUP_PENDING] & ~1) === 0;

  for (const [what, list, size, isSound] of [
    ['large', LARGE_LIST, LARGE_RECORD_SIZE, isSoundLarge],
    ['cleanup', CLEANUP_LIST, CLEANUP_RECORD_SIZE, isSoundCleanup],
    ['spare link', CHAIN_LIST, 8, () => true],
  ] as const) {
    let next = i32[(pool >> 2) + list];
    for (const record of records(region, next, size, new Set())) {
      if (!isSound(record)) return `the ${what} record at ${record} was overwritten`;
      next = i32[(record >> 2) + NEXT_RECORD];
    }
    if (next !== 0) return `the list of ${what} records leads to ${next}`;
  }
  return undefined;
}
