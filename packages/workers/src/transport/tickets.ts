// One word decides the fate of each call and broadcast:
//
//                 worker: claim          begin               end
//   open(number) ---------------> slot ---------> + BEGUN --------> + ENDED
//        |
//        | master: withdraw              From the claim on, the master may add ABORTED.
//        v
//        0
//
// An open word is negative and holds the call's number, so a record that is left over from a withdrawn call
// cannot claim the next user of its ticket. BEGUN also says that the input has been read.

import { TICKETS } from './layout.js';

const OPEN = 1 << 31;
/** Keeps the numbers of the calls that are sent to one worker apart from those in the queue. */
const DIRECT = 1 << 30;
/** The claimer's slot, plus 1. */
const CLAIMER = 0xffff;
const BEGUN = 1 << 16;
const ENDED = 1 << 17;
const ABORTED = 1 << 18;

export const openInQueue = (number: number): number => OPEN | (number & (DIRECT - 1));
export const openDirect = (number: number): number => OPEN | DIRECT | number;

export class Tickets {
  readonly #words: Int32Array;

  constructor(words: Int32Array) {
    this.#words = words;
  }

  /** It takes effect with the publishing of the call's record. */
  open(ticket: number, word: number): void {
    this.#words[TICKETS + ticket] = word;
  }

  claim(ticket: number, open: number, slot: number): boolean {
    return Atomics.compareExchange(this.#words, TICKETS + ticket, open, slot + 1) === open;
  }

  /** False if a worker was first. */
  withdraw(ticket: number): boolean {
    const word = this.#load(ticket);
    return word < 0 && Atomics.compareExchange(this.#words, TICKETS + ticket, word, 0) === word;
  }

  begin(ticket: number): void {
    Atomics.or(this.#words, TICKETS + ticket, BEGUN);
  }

  /** Returns whether it was aborted. */
  end(ticket: number): boolean {
    return (Atomics.or(this.#words, TICKETS + ticket, ENDED) & ABORTED) !== 0;
  }

  /** For a call that is claimed. */
  abort(ticket: number): void {
    Atomics.or(this.#words, TICKETS + ticket, ABORTED);
  }

  /** The slot of the worker that claimed it, or -1. */
  claimer(ticket: number): number {
    return (this.#flags(ticket) & CLAIMER) - 1;
  }

  /** For a call that was sent to one worker: how many were sent since. One that is claimed is older than all. */
  age(ticket: number, nextNumber: number): number {
    const word = this.#load(ticket);
    return word < 0 ? (nextNumber - word) & (DIRECT - 1) : DIRECT;
  }

  hasBegun(ticket: number): boolean {
    return (this.#flags(ticket) & BEGUN) !== 0;
  }

  isRunning(ticket: number): boolean {
    return (this.#flags(ticket) & (BEGUN | ENDED)) === BEGUN;
  }

  isAborted(ticket: number): boolean {
    return (this.#flags(ticket) & ABORTED) !== 0;
  }

  #flags(ticket: number): number {
    return Math.max(this.#load(ticket), 0);
  }

  #load(ticket: number): number {
    return Atomics.load(this.#words, TICKETS + ticket);
  }
}
