/// <reference lib="es2024.sharedmemory" />

// One word decides the fate of each call and broadcast. The master and all workers read it.
//
//                 worker: claim            begin               end
//   open(number) ---------------> worker ---------> + BEGUN --------> + ENDED
//        |
//        | master: withdraw                From the claim on, the master may add ABORTED.
//        v                                 If that comes before BEGUN, the task never runs.
//        0
//
// For a call that is IN_PARCEL, the worker adds RECEIVED between the claim and the beginning. Until then the master
// may revoke the claim: it aborts this ticket, and queues the call again with another.
//
// An open word is negative. No two calls or broadcasts within 2^30 of each other in a generation have the same
// one, so a record that is left over from a withdrawn call cannot claim a later user of its ticket. A ticket that
// was claimed is used again only after its worker's last reply for it, or that worker's death.

import { TICKETS } from './layout.js';

const OPEN = 1 << 31;
/** Keeps the numbers of broadcasts apart from those in the queue. */
const FOR_BROADCAST = 1 << 30;
/** The id of the worker that claimed it, from 1. */
const CLAIMER = 2 ** 23 - 1;
const RECEIVED = 1 << 23;
const BEGUN = 1 << 24;
const ENDED = 1 << 25;
const ABORTED = 1 << 26;
// These three tell the master who may be blocking a worker. The worker writes them between BEGUN and ENDED.
/** The task has returned a promise or a generator, so its first synchronous stretch is over. */
export const HAS_AWAITED: number = 1 << 27;
/** A stream's generator rests at a yield. */
export const AT_YIELD: number = 1 << 28;
/** The task's signal has fired. */
export const HAS_HEARD: number = 1 << 29;

export const MAX_CLAIMER: number = CLAIMER;
export const openInQueue = (number: number): number => OPEN | (number & (FOR_BROADCAST - 1));
export const openBroadcast = (number: number): number => OPEN | FOR_BROADCAST | number;

const indexOf = (ticket: number): number => TICKETS + ticket;

export class Tickets {
  readonly #words: Int32Array;

  constructor(words: Int32Array) {
    this.#words = words;
  }

  /** It takes effect with the publishing of the call's record. */
  open(ticket: number, word: number): void {
    this.#words[indexOf(ticket)] = word;
  }

  isOpen(ticket: number, open: number): boolean {
    return this.#load(ticket) === open;
  }

  claim(ticket: number, open: number, worker: number): boolean {
    return Atomics.compareExchange(this.#words, indexOf(ticket), open, worker) === open;
  }

  /** False if a worker was first. */
  withdraw(ticket: number): boolean {
    const word = this.#load(ticket);
    return word < 0 && Atomics.compareExchange(this.#words, indexOf(ticket), word, 0) === word;
  }

  /** Calls back after `notify`, or after this long with `true`. Returns false, and never does, unless it is open. */
  waitWhileOpen(
    ticket: number,
    open: number,
    milliseconds: number,
    then: (isLate: boolean) => void,
  ): boolean {
    const wait = Atomics.waitAsync(this.#words, indexOf(ticket), open, milliseconds);
    if (wait.async) void wait.value.then((outcome) => then(outcome === 'timed-out'));
    return wait.async;
  }

  notify(ticket: number): void {
    Atomics.notify(this.#words, indexOf(ticket));
  }

  /** Records that the worker has the call's parcel. */
  receive(ticket: number): void {
    Atomics.or(this.#words, indexOf(ticket), RECEIVED);
  }

  /** False if it was aborted first. */
  begin(ticket: number): boolean {
    return (Atomics.or(this.#words, indexOf(ticket), BEGUN) & ABORTED) === 0;
  }

  /** Returns whether it was aborted. */
  end(ticket: number): boolean {
    return (Atomics.or(this.#words, indexOf(ticket), ENDED) & ABORTED) !== 0;
  }

  /** For a call that is claimed. Returns whether it had begun. */
  abort(ticket: number): boolean {
    return (Atomics.or(this.#words, indexOf(ticket), ABORTED) & BEGUN) !== 0;
  }

  /** Aborts a call that this worker has claimed, but only if that is all that it has done. */
  revoke(ticket: number, worker: number): boolean {
    return Atomics.compareExchange(this.#words, indexOf(ticket), worker, worker | ABORTED) === worker;
  }

  /** The id of the worker that claimed it, or 0. */
  claimer(ticket: number): number {
    return this.#flags(ticket) & CLAIMER;
  }

  hasBegun(ticket: number): boolean {
    return this.has(ticket, BEGUN);
  }

  hasEnded(ticket: number): boolean {
    return this.has(ticket, ENDED);
  }

  isAborted(ticket: number): boolean {
    return this.has(ticket, ABORTED);
  }

  set(ticket: number, flag: number, isSet = true): void {
    if (isSet) Atomics.or(this.#words, indexOf(ticket), flag);
    else Atomics.and(this.#words, indexOf(ticket), ~flag);
  }

  has(ticket: number, flag: number): boolean {
    return (this.#flags(ticket) & flag) !== 0;
  }

  /** Whether its task has awaited or ended, so that later work can begin on its worker. */
  hasLetGo(ticket: number): boolean {
    return this.has(ticket, HAS_AWAITED | ENDED);
  }

  #flags(ticket: number): number {
    return Math.max(this.#load(ticket), 0);
  }

  #load(ticket: number): number {
    return Atomics.load(this.#words, indexOf(ticket));
  }
}
