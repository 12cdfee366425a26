// Each look at the replies takes cache lines from the workers, and costs them as much as a small call does. So while
// replies come briskly the master lets some gather, but only as long as the workers need for half of the calls that
// wait. It then has new calls in the queue before they run out.

import { clock } from '../../real-time.js';

/** Replies that come further apart than this are read at once. */
const BRISK_MILLISECONDS = 0.0015;
const MAX_GATHERED = 24;

export class Pacer {
  #lookedAt = 0;
  #nextLook = 0;

  /** Holds the thread until the next look is due. Returns the time. */
  wait(now: number): number {
    let time = now;
    while (time < this.#nextLook) time = clock.now();
    return time;
  }

  /** For a look at the time `now`. `waiting` is how many calls no worker has room for yet. */
  noteLook(now: number, replies: number, waiting: number): void {
    if (replies === 0) return;
    const interval = (now - this.#lookedAt) / replies;
    this.#lookedAt = now;
    if (interval < BRISK_MILLISECONDS) this.#nextLook = now + interval * Math.min(waiting / 2, MAX_GATHERED);
  }
}
