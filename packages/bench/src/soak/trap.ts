// Stops a worker for good at one of its next atomic operations, so that it can be terminated exactly there.

import { threadId } from 'node:worker_threads';

/** What a trap's cell holds. The master waits for PLACE to change. */
export const PLACE = 0;
export const THREAD = 1;
/** By their index in a cell. The first is for a trap that is still set. */
export const PLACES = ['', 'not sprung', 'while claiming', 'while writing a reply', 'elsewhere'] as const;

const OPERATIONS = ['compareExchange', 'exchange', 'notify', 'or', 'store'] as const;
/** For the soak's own use, which must not spring a trap. */
export const atomics = Object.fromEntries(
  OPERATIONS.map((name) => [name, Atomics[name]]),
) as unknown as Atomics;
let waiting: Int32Array | undefined;

function report(cell: Int32Array, place: (typeof PLACES)[number]): void {
  atomics.store(cell, PLACE, PLACES.indexOf(place));
  atomics.notify(cell, PLACE);
}

/** It springs just before or just after an operation, at the `countdown`th such moment. */
export function setTrap(cell: Int32Array, countdown: number, onSprung: () => void): void {
  removeTrap();
  waiting = cell;
  atomics.store(cell, THREAD, threadId);
  let left = countdown;
  const tick = (): void => {
    if (left-- > 0) return;
    onSprung();
    const stack = new Error().stack ?? '';
    const isReply = /Replies\.(send|write)/.test(stack);
    report(
      cell,
      /claim|QueueReader\.begin/.test(stack)
        ? 'while claiming'
        : isReply
          ? 'while writing a reply'
          : 'elsewhere',
    );
    for (;;) Atomics.wait(cell, THREAD, threadId);
  };
  for (const name of OPERATIONS) {
    const operation = (...args: unknown[]): unknown => {
      tick();
      const result = Reflect.apply(atomics[name], Atomics, args);
      tick();
      return result;
    };
    Object.assign(Atomics, { [name]: operation });
  }
}

export function removeTrap(): void {
  Object.assign(Atomics, atomics);
  if (waiting !== undefined) report(waiting, 'not sprung');
  waiting = undefined;
}
