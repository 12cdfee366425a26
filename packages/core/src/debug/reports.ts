// What debug mode says.

import { CyclepoolError } from '../errors.js';
import type { Ptr } from '../heap/layout.js';
import type { Site } from './sites.js';

/** A wrong write. It has no `victim` if only the pool's own records are near. */
export interface Fault {
  readonly at: Ptr;
  readonly victim: { readonly ptr: Ptr; readonly size: number; readonly site: Site } | undefined;
  readonly freedBy: Site | undefined;
}

/** What is live from one place in the program. A cleanup's bytes are those that were asked for with it. */
export type SiteUsage = { site: string; kind: 'allocation' | 'cleanup'; count: number; bytes: number };

const LARGEST_SITES = 3;

export function report(owner: string, { at, victim, freedBy }: Fault): CyclepoolError {
  const [kind, advice] =
    freedBy !== undefined
      ? ['Stale write', 'Copy what has to last, or use a pool that lives as long.']
      : victim !== undefined && at < victim.ptr
        ? ['Underrun', 'Look for an index below 0.']
        : ['Overrun', 'Allocate more, or write less.'];
  const what =
    victim === undefined
      ? `its own memory at ${at} was written`
      : `the allocation of ${victim.size} bytes at ${victim.ptr} was written at its offset ${at - victim.ptr}`;
  const allocated = victim === undefined ? '' : `\n  Allocated by ${victim.site}`;
  const freed = freedBy === undefined ? '' : `\n  Freed by ${freedBy}`;
  return new CyclepoolError('ERR_CORRUPTION', `${kind} in ${owner}: ${what}. ${advice}${allocated}${freed}`);
}

/** The end of an out-of-memory message. */
export function describeLargest(sites: readonly SiteUsage[]): string {
  return sites
    .slice(0, LARGEST_SITES)
    .map(
      ({ site, kind, count, bytes }) =>
        `\n  ${bytes} bytes in ${count} ${kind}${count === 1 ? '' : 's'} by ${site}`,
    )
    .join('');
}

export function notInDebugMode(method: string): CyclepoolError {
  return new CyclepoolError(
    'ERR_UNSUPPORTED',
    `${method} needs debug mode, which alone records sites. Give the Heap or the master the option debug: true.`,
  );
}
