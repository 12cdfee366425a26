// Stops a worker for good at one of its next atomic operations, so that it can be terminated exactly there.

import { threadId } from 'node:worker_threads';

/** What a trap's cell holds. The master waits for STATE to change. */
export const STATE = 0;
export const THREAD = 1;
/** In STATE. It is 0 while the trap is set. */
export const SPRUNG = 1;
const REMOVED = 2;

const TEAM_FRAMES = {
  'while claiming a piece': /Claims\.next /,
  'while going to sleep in a barrier': /TeamWords\.sleepUntil /,
  'while arriving at a barrier': /Barrier\.(meet|leave) /,
  'while failing its team': /TeamWords\.fail /,
};
/** An operation's place is that of the innermost frame that matches. */
const FRAMES = {
  'while claiming': /QueueReader\.claim /,
  'while taking a parcel': /Tickets\.receive /,
  'while beginning': /QueueReader\.begin /,
  'while ending': /Tickets\.end /,
  'while writing a reply': /Replies\.(send|signal|write) /,
  'while reading orders': /RingReader\.release /,
  ...TEAM_FRAMES,
};
export const PLACES = [...Object.keys(FRAMES), 'elsewhere'];
export const needsTeam = (place) => place in TEAM_FRAMES;

const OPERATIONS = ['add', 'compareExchange', 'exchange', 'notify', 'or', 'store'];
/** For the soak's own use, which must not spring a trap. */
export const atomics = Object.fromEntries(OPERATIONS.map((name) => [name, Atomics[name]]));
let waiting;

function report(cell, state) {
  atomics.store(cell, STATE, state);
  atomics.notify(cell, STATE);
}

function presentPlace() {
  for (const frame of (new Error().stack ?? '').split('\n'))
    for (const [place, pattern] of Object.entries(FRAMES)) if (pattern.test(frame)) return place;
  return 'elsewhere';
}

/** It springs just before or just after an operation in its place, at the `countdown`th such moment. */
export function setTrap({ cell, place, countdown }, onSprung) {
  removeTrap();
  waiting = cell;
  atomics.store(cell, THREAD, threadId);
  let left = countdown;
  const tick = () => {
    if (left-- > 0) return;
    onSprung();
    report(cell, SPRUNG);
    for (;;) Atomics.wait(cell, THREAD, threadId);
  };
  for (const name of OPERATIONS) {
    const operation = (...args) => {
      const isInPlace = presentPlace() === place;
      if (isInPlace) tick();
      const result = Reflect.apply(atomics[name], Atomics, args);
      if (isInPlace) tick();
      return result;
    };
    Object.assign(Atomics, { [name]: operation });
  }
}

export function removeTrap() {
  Object.assign(Atomics, atomics);
  if (waiting !== undefined) report(waiting, REMOVED);
  waiting = undefined;
}
