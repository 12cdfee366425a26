// Reset and destroy. The rules:
//
// 1. A teardown walks down from its root. It ends the children, newest first, and then runs the cleanups, newest
//    first. Memory goes only after the last handler. It walks with a cursor, so depth costs no stack.
// 2. It claims each pool that it enters, and no other teardown passes a claim.
// 3. A request to end a claimed pool, or one that runs into its caller's claim, is left to the claim's holder.
// 4. At a handler's promise an async teardown waits. A sync one gives up, and leaves its findings for the next.
// 5. Nobody waits for a teardown that may be waiting for them: a destroy then resolves early, and a reset rejects.

import { isThenable } from '../arguments.js';
import { type Site, siteAbove } from '../debug/sites.js';
import { CyclepoolError, messageOf } from '../errors.js';
import { runNewestCleanup } from './cleanup.js';
import { PARENT } from './layout.js';
import { closePool, freePool, rewindPool } from './release.js';
import {
  checkLive,
  DESTROYED,
  type Findings,
  type Goal,
  isWatched,
  type PoolState,
  type Request,
  type Teardown,
} from './state.js';

/** Says for debug mode's reports what has ended a pool, where that is not a line of the user's. */
export interface Ender {
  readonly ending: Site;
}

/** The innermost teardown on the call stack. */
let running: Teardown | undefined;

/** ngx_destroy_pool. */
export function destroyPool(pool: PoolState): void {
  if (!isBare(pool)) {
    endSync(pool, 'destroy');
  } else if (pool.epoch !== DESTROYED) {
    closePool(pool);
    freePool(pool);
  }
}

/** ngx_reset_pool. */
export function resetPool(pool: PoolState): void {
  checkLive(pool);
  if (isBare(pool)) rewindPool(pool);
  else endSync(pool, 'reset');
}

function isBare(pool: PoolState): boolean {
  const { cleanups, newestChild, teardown, findings } = pool;
  return (
    cleanups === undefined &&
    newestChild === undefined &&
    teardown === undefined &&
    findings === undefined &&
    !isWatched(pool)
  );
}

function endSync(root: PoolState, goal: Goal): void {
  const other = root.teardown;
  noteCaller(root, endSync);
  if (other === undefined) {
    const teardown = begin(root, goal, root.epoch, undefined);
    if (advance(teardown) === undefined) return;
    giveUp(teardown);
    throw cannotWait(teardown.root, teardown.goal);
  }
  if (goal === 'reset' && other.obstacle !== undefined) throw cannotWait(root, goal);
  ask(other, { root, goal, epoch: root.epoch });
}

export async function endAsync(root: PoolState, goal: Goal): Promise<void> {
  if (goal === 'reset') checkLive(root);
  noteCaller(root, endAsync);
  const request = { root, goal, epoch: root.epoch };
  const caller = running?.cursor;
  let other = root.teardown;
  if (other === undefined) {
    const teardown = beginAsync(request, undefined);
    if (advance(teardown) === undefined && isMet(request)) return;
    other = teardown.obstacle === undefined ? root.teardown : runningBelow(root);
    if (other === undefined) return waitAndAdvance(teardown);
    if (teardown.obstacle !== undefined) giveUp(teardown);
  }
  ask(other, request);
  // By then the calling handler has returned, and only if it returned a promise can it be awaiting this call.
  if (caller !== undefined) await undefined;
  if (caller === undefined ? other.isFirstTurn : caller.findings?.handler === undefined)
    return endWhenFree(request, undefined);
  if (goal === 'destroy') return;
  const message = `resetAsync() cannot wait for the cleanups of pool "${root.name}" that are under way, since one of them may be its caller. Await the call that began them.`;
  throw new CyclepoolError('ERR_ASYNC_CLEANUP', message);
}

/** For a caller that is no handler. Returns a promise only if it has to wait, and may throw at once. */
export function endForOwner(
  root: PoolState,
  keep: PoolState[] | undefined,
  owner: Ender,
): Promise<void> | undefined {
  if (keep === undefined && isBare(root)) return void destroyPool(root);
  if (root.ledger !== undefined && root.epoch !== DESTROYED) root.ledger.endedBy = owner.ending;
  return endWhenFree({ root, goal: 'destroy', epoch: root.epoch }, keep);
}

/** Now, since the memory may go only after an await. */
function noteCaller({ ledger, epoch }: PoolState, caller: (...args: never) => unknown): void {
  if (ledger !== undefined && epoch !== DESTROYED) ledger.endedBy = siteAbove(caller);
}

function endWhenFree(request: Request, keep: PoolState[] | undefined): Promise<void> | undefined {
  const other = request.root.teardown;
  if (other !== undefined) return Promise.resolve(other.obstacle).then(() => endWhenFree(request, keep));
  const teardown = beginAsync(request, keep);
  return advance(teardown) && waitAndAdvance(teardown);
}

async function waitAndAdvance(teardown: Teardown): Promise<void> {
  do await teardown.obstacle;
  while (advance(teardown) !== undefined);
}

function runningBelow(pool: PoolState): Teardown | undefined {
  for (let teardown = running; teardown !== undefined; teardown = teardown.outer) {
    for (let above = teardown.root.parent; above !== undefined; above = above.parent)
      if (above === pool) return teardown;
  }
  return undefined;
}

function begin(root: PoolState, goal: Goal, epoch: number, keep: PoolState[] | undefined): Teardown {
  const teardown: Teardown = {
    root,
    goal,
    epoch,
    origin: root,
    keep,
    cursor: undefined,
    findings: undefined,
    obstacle: undefined,
    outer: undefined,
    isFirstTurn: false,
  };
  if (!isMet(teardown)) claim(teardown, root);
  else if (root.epoch === DESTROYED) moveFindings(root, teardown);
  return teardown;
}

function beginAsync({ root, goal, epoch }: Request, keep: PoolState[] | undefined): Teardown {
  const teardown = begin(root, goal, epoch, keep);
  teardown.isFirstTurn = (root.cleanups ?? root.newestChild ?? root.findings) !== undefined;
  if (teardown.isFirstTurn)
    void Promise.resolve().then(() => Object.assign(teardown, { isFirstTurn: false }));
  return teardown;
}

function isMet({ root, goal, epoch }: Request): boolean {
  return root.epoch === DESTROYED || (goal === 'reset' && root.epoch !== epoch);
}

function ask(teardown: Teardown, request: Request): void {
  findingsOf(teardown).requests.push(request);
  if (request.root === teardown.root && request.goal === 'destroy') teardown.goal = 'destroy';
}

function claim(teardown: Teardown, pool: PoolState): void {
  pool.teardown = teardown;
  teardown.cursor = pool;
}

/** Works until it has to wait for the promise that it returns. At its end, it throws what the handlers threw. */
function advance(teardown: Teardown): Promise<void> | undefined {
  teardown.obstacle = undefined;
  teardown.outer = running;
  running = teardown;
  try {
    while (teardown.obstacle === undefined && (teardown.cursor !== undefined || takeRequest(teardown))) {
      const pool = teardown.cursor as PoolState;
      const child = pool.newestChild;
      if (pool.findings?.handler !== undefined) teardown.obstacle = pool.findings.handler;
      else if (pool.findings !== undefined) moveFindings(pool, teardown);
      else if (child?.teardown?.obstacle !== undefined) teardown.obstacle = child.teardown.obstacle;
      else if (child?.teardown !== undefined) handOver(teardown, child.teardown);
      else if (child !== undefined) claim(teardown, child);
      else if (pool.cleanups !== undefined) runCleanup(teardown, pool);
      else leave(teardown, pool);
    }
  } finally {
    running = teardown.outer;
  }
  if (teardown.obstacle === undefined && teardown.findings !== undefined)
    report(teardown.origin, teardown.findings);
  return teardown.obstacle;
}

/** Moves on to the next request that is not met yet, if there is one. */
function takeRequest(teardown: Teardown): boolean {
  while (teardown.findings?.requests.length) {
    const request = teardown.findings.requests.pop() as Request;
    if (isMet(request)) continue;
    if (request.root.teardown === undefined) claim(Object.assign(teardown, request), request.root);
    ask(request.root.teardown as Teardown, request);
    if (teardown.cursor !== undefined) return true;
  }
  return false;
}

/** `inner` will go on up to this one's root, once the handler that began this one has returned. */
function handOver(teardown: Teardown, inner: Teardown): void {
  const { root, goal, epoch } = teardown;
  passClaims(teardown, inner);
  moveFindings(teardown, inner);
  ask(Object.assign(inner, { root, goal, epoch }), { root, goal, epoch });
}

function passClaims(teardown: Teardown, heir: Teardown | undefined): void {
  for (let pool = teardown.cursor; pool?.teardown === teardown; pool = pool.parent) pool.teardown = heir;
  teardown.cursor = undefined;
}

function runCleanup(teardown: Teardown, pool: PoolState): void {
  try {
    const result = runNewestCleanup(pool, pool.log && findingsOf(teardown).errors);
    if (isThenable(result)) follow(result, findingsOf(pool));
  } catch (error) {
    findingsOf(teardown).errors.push(error);
  }
}

function follow(result: PromiseLike<unknown>, findings: Findings): void {
  const settle = (...errors: unknown[]): void => {
    findings.errors.push(...errors);
    findings.handler = undefined;
  };
  findings.handler = Promise.resolve(result).then(() => settle(), settle);
}

/** Finishes with a pool that has no children and no cleanups left. */
function leave(teardown: Teardown, pool: PoolState): void {
  const { log, ledger } = pool;
  const isRoot = pool === teardown.root;
  const goal = isRoot ? teardown.goal : 'destroy';
  if (ledger !== undefined) {
    const fault = goal === 'reset' ? ledger.takeFaultOfTurn() : ledger.findFault(true);
    findingsOf(teardown).overrun ??= fault;
    ledger.endedBy = teardown.root.ledger?.endedBy ?? ledger.endedBy;
  }
  teardown.cursor = isRoot ? undefined : pool.parent;
  pool.teardown = undefined;
  if (goal === 'destroy') closePool(pool);
  log?.note({ type: goal });
  if (isRoot) {
    const closed = teardown.findings?.closed.splice(0);
    if (closed !== undefined) for (const child of closed) release(teardown, child);
    release(teardown, pool);
    if (closed !== undefined) for (const child of closed) child.log?.flush(findingsOf(teardown).errors);
  } else {
    findingsOf(teardown).closed.push(pool);
  }
  log?.flush(findingsOf(teardown).errors);
}

function release(teardown: Teardown, pool: PoolState): void {
  try {
    if (pool.epoch !== DESTROYED) rewindPool(pool);
    else if (teardown.keep === undefined) freePool(pool);
    else teardown.keep.push(pool);
  } catch (error) {
    findingsOf(teardown).overrun ??= error;
  }
}

function giveUp(teardown: Teardown): void {
  const { closed, requests } = findingsOf(teardown);
  passClaims(teardown, undefined);
  // Their parents may now be freed before them.
  for (const { i32, address } of closed) i32[(address >> 2) + PARENT] = 0;
  // The caller will finish the job through the pool that it knows.
  for (const request of requests.splice(0)) findingsOf(teardown.origin).requests.push(request);
  moveFindings(teardown, teardown.root);
}

function findingsOf(holder: PoolState | Teardown): Findings {
  holder.findings ??= { errors: [], overrun: undefined, closed: [], requests: [], handler: undefined };
  return holder.findings;
}

function moveFindings(from: PoolState | Teardown, to: PoolState | Teardown): void {
  const [source, target] = [findingsOf(from), findingsOf(to)];
  from.findings = undefined;
  for (const error of source.errors) target.errors.push(error);
  for (const pool of source.closed) target.closed.push(pool);
  for (const request of source.requests) target.requests.push(request);
  target.overrun ??= source.overrun;
}

function report({ name }: PoolState, { errors, overrun }: Findings): void {
  if (errors.length === 0 && overrun === undefined) return;
  if (errors.length === 0) throw overrun;
  if (overrun !== undefined) errors.push(overrun);
  throw new AggregateError(
    errors,
    `${errors.length} of the cleanups of pool "${name}" failed: ${messageOf(errors[0])}`,
  );
}

function cannotWait({ name }: PoolState, goal: Goal): CyclepoolError {
  return new CyclepoolError(
    'ERR_ASYNC_CLEANUP',
    `${goal}() cannot wait for an async cleanup in pool "${name}", so nothing of it was freed. Await ${goal}Async() to finish.`,
  );
}
