// When the worker of member 0 frees a team's array. For the heap of one that has died, see places.js.

import { firstWaitingIn, hasLease, isUsingLent, usesArray } from '../facts.js';
import { isSettled } from '../requests.js';
import { patienceFor } from './waits.js';

const hasArrayIn = ({ array }, thread) => array?.thread === thread && !array.isFreed;
const takersOf = ({ calls }, call) => calls.filter(({ lent }) => lent?.from === call);

/** For a worker that frees what it has kept. `spans` are addresses and sizes in turn. */
export function checkArraysFreed({ ledger }, thread, spans) {
  for (const call of ledger.calls) {
    if (thread.isDead || !hasArrayIn(call, thread)) continue;
    const { id, array, runs } = call;
    const hasIt = (start, i) => i % 2 === 0 && start <= array.address && array.address < start + spans[i + 1];
    if (!spans.some(hasIt)) continue;
    array.isFreed = true;
    ledger.tell(`the array of team ${id} is freed`);
    ledger.check(!runs.some(usesArray), `The array of team ${id} is freed while a member uses it.`);
    const isShown = hasLease(call) || takersOf(ledger, call).some(isUsingLent);
    ledger.check(!isShown, `The array of team ${id} is freed while a lease pins it.`);
  }
}

/** For when no thread can take a step. */
export function checkArraysLeft({ ledger, duties }) {
  for (const call of ledger.calls) {
    const thread = call.array?.thread;
    if (thread === undefined || call.array.isFreed || call.isPending) continue;
    if (thread.isDead || thread.isBlocked || thread.isClosing) continue;
    if (isPinned(ledger, call)) continue;
    // The release waits behind the calls that its worker has room for, and each of those may be left to another.
    duties.demand(`Nothing needs the array of team ${call.id}, and it stays.`, {
      within: patienceFor(thread.generation, thread),
      state: firstWaitingIn(thread.generation),
    });
  }
}

const isPinned = (ledger, call) =>
  hasLease(call) ||
  takersOf(ledger, call).some((taker) => hasLease(taker) || !taker.requests.every(isSettled));
