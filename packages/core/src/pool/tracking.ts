// What a pool tells its ledger, beyond its chunks. Outside debug mode these do nothing.

import type { Role } from '../debug/chunk.js';
import { type Ledger, sitesOf } from '../debug/ledger.js';
import type { SiteUsage } from '../debug/reports.js';
import { type Site, siteAbove, UNKNOWN } from '../debug/sites.js';
import type { Ptr } from '../heap/layout.js';
import { familyOf } from './family.js';
import type { AllocationPurpose } from './log.js';
import { pieceAt } from './pieces.js';
import type { PoolState } from './state.js';

const ROLES: Record<AllocationPurpose, Role> = {
  data: 'data',
  'large-record': 'record',
  'cleanup-record': 'cleanup',
  'cleanup-data': 'cleanup-data',
};

/** `origin` is the site, or the function from which on the stack is searched for it. */
export function track(
  ledger: Ledger,
  piece: Ptr,
  [ptr, size]: [Ptr, number],
  purpose: AllocationPurpose,
  origin: Site | ((...args: never) => unknown),
): void {
  const site = purpose === 'large-record' ? UNKNOWN : typeof origin === 'string' ? origin : siteAbove(origin);
  ledger.add(piece, ptr, size, ROLES[purpose], site);
}

/** For an allocation that now serves another end. As 'data' it is the present caller's, and once 'left' it is poisoned. */
export function setRole(pool: PoolState, ptr: Ptr, role: Role): void {
  const { ledger } = pool;
  if (ledger === undefined) return;
  const piece = pieceAt(pool, ptr);
  const allocation = ledger.find(piece, ptr);
  if (allocation === undefined) return;
  allocation.role = role;
  if (role === 'data') allocation.site = siteAbove(setRole);
  if (role === 'left') ledger.leave(piece, allocation, siteAbove(setRole));
}

/** For a pool in debug mode, and its children. */
export function sitesOfFamily(pool: PoolState): SiteUsage[] {
  return sitesOf(familyOf(pool).map(({ ledger }) => ledger as Ledger));
}
