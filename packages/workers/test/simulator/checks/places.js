// With `wasm: true`: where each heap lies, how long it keeps its place, and what is refused for lack of one.

import { hasLease, isUsingLent, mayLend, usesArray } from '../facts.js';
import { FIRST_PLACE, MEMORY_SIZE } from '../manual.js';
import { isSettled } from '../requests.js';

const placesIn = ({ wasm, heapSize }) =>
  wasm ? Math.floor((MEMORY_SIZE - FIRST_PLACE) / heapSize) - 1 : Infinity;
const holdersIn = ({ workers }) => workers.filter(({ hasPlace }) => hasPlace);
const freePlacesIn = (world) => placesIn(world.options) - holdersIn(world).length;

/** Whether two generations of so many workers fit. */
export const fits = ({ options }, workers) => 2 * workers <= placesIn(options);

/** Whether a new worker may start beside one that is retiring. */
export function hasSpareRoom(world, { slots }) {
  const empty = slots.filter(({ threads }) => threads.at(-1)?.isGone !== false);
  return freePlacesIn(world) > slots.length + empty.length;
}

/** For a thread that is about to take its place. */
export function checkPlace(world, { name, setup: { heap, heaps } }) {
  const { ledger, options } = world;
  const { buffer, offset, size } = heap;
  const isInside = offset >= FIRST_PLACE && offset + size <= MEMORY_SIZE - options.heapSize;
  ledger.check(
    buffer === heaps[0] && size === options.heapSize && isInside,
    `The heap of ${name} is not in a worker's place.`,
  );
  for (const other of holdersIn(world)) {
    const isApart = Math.abs(other.setup.heap.offset - offset) >= size;
    ledger.check(isApart, `The heap of ${name} overlaps that of ${other.name}.`);
  }
}

/** For a start that has failed before it had a thread. */
export function checkRefusal(world, { code, message }) {
  const pinned = holdersIn(world).filter(({ isGone }) => isGone).length;
  const isTrue = code === 'ERR_OUT_OF_MEMORY' && message.includes(`leases pin ${pinned} `);
  world.ledger.check(isTrue && freePlacesIn(world) === 0, `A start is refused with ${code} ${message}`);
}

function surelyPins(call, thread) {
  if (hasLease(call) && call.runs.some((run) => run.thread === thread)) return true;
  return call.lent?.thread === thread && isUsingLent(call);
}

function mayPin(call, thread) {
  const isLender = call.lent?.thread === thread;
  const runs = call.runs.filter((run) => run.thread === thread);
  if (hasLease(call)) return runs.length > 0 || isLender;
  if (call.requests.every(isSettled)) return false;
  if (isLender || !call.isTeam) return isLender;
  // The master cannot know whether a member 0 that has died had made any arrays.
  const [first] = call.requests;
  const hasDied =
    first.claimer === thread && (first.isLost || first.runs.some(({ isAnswered }) => !isAnswered));
  // A member whose input was lost has failed without a task, and lends its pool all the same.
  const hasFailed =
    thread.lostPosts > 0 && call.lends && call.requests.some(({ claimer }) => claimer === thread);
  return hasDied || hasFailed || runs.some(mayLend);
}

/** `thread` is the one that has the place, if any. */
export function checkFreeing({ ledger }, thread) {
  if (!thread?.isGone) ledger.fault('A place is freed twice, or while its worker lives.');
  else if (ledger.calls.some((call) => surelyPins(call, thread)))
    ledger.fault(`The place of ${thread.name} is freed while a lease pins it.`);
  else if (ledger.calls.some(({ array, runs }) => array?.thread === thread && runs.some(usesArray)))
    ledger.fault(`The place of ${thread.name} is freed while a member uses an array there.`);
}

/** For when no thread can take a step. */
export function checkPlacesFreed(world) {
  const { ledger } = world;
  for (const thread of holdersIn(world)) {
    const isNeeded = !thread.isGone || ledger.calls.some((call) => mayPin(call, thread));
    ledger.check(isNeeded, `Nothing pins the heap of ${thread.name}, and it keeps its place.`);
  }
}
