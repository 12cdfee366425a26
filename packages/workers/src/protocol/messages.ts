// Everything that passes between the master and a worker.
//
// Calls, and all that must keep its order with them, are records in shared memory: see transport/layout.ts.
// Piscina carries the parcels that some records wait for, and the worker's notices. Comlink carries init and exit.

import type { MessagePort } from 'node:worker_threads';
import type { Parcel } from '../codec/parcel.js';

// Orders. The ID of a call is its ticket, its ARGUMENT in a ring is the ticket's open word, and its message is the
// task's name, then the input.
export const RUN = 1;
export const BORROW = 2;
/** For `map`. It has several inputs. */
export const BATCH = 3;
export const BROADCAST = 4;
export type CallKind = typeof RUN | typeof BORROW | typeof BATCH | typeof BROADCAST;
/** The ID is a ticket, and the message is the reason. */
export const ABORT = 5;
/** The ID is a loan. */
export const RELEASE = 6;
/** From the first of these until the second, the worker claims calls from the queue. */
export const SERVE = 7;
export const DISMISS = 8;
/**
 * Keeps the next order behind a call that was queued for a free worker. If the worker has begun no more calls
 * than the ID says, it claims one from before the queue's tail in the ARGUMENT.
 */
export const CLAIM_FIRST = 9;

// Replies. The ID is the call's ticket. Each of the first four stands for one run of a task.
export const RESULT = 1;
/** The ARGUMENT is the loan. The message has the result, then the spans of the memory that is lent. */
export const LOAN = 2;
export const FAILURE = 3;
/** The result for one input of a batch. It does not end its call. */
export const PART = 4;
/** Ends a batch, or a call that was aborted before its task ran. The ARGUMENT is the batch's load. */
export const DONE = 5;
/** The output of the oldest reply that was PRINTED has reached the master. It has no ID. */
export const FLUSHED = 6;
/** Added to a reply: output is under way, and the call is to settle only after it. */
export const PRINTED = 1 << 9;
/** Added to a reply: the worker has passed a limit, claims no more, and should be retired. */
export const SPENT = 1 << 8;
/** The load of a batch that used up its allowance of time or size. */
export const FULL_LOAD = 1_000_000;

export interface Setup {
  slot: number;
  generation: number;
  modules: readonly string[];
  config: Parcel;
  /** What each module's `initModule` returned. */
  inherited: readonly Parcel[];
  /** The master's, then the worker's own. */
  heaps: readonly [SharedArrayBuffer, SharedArrayBuffer];
  queue: SharedArrayBuffer;
  link: SharedArrayBuffer;
  debug: boolean;
  maxTasks: number;
  maxMemory: number;
}

/** A thread's first Piscina task gives it Comlink's port. Each later one is a parcel. */
export type Delivery = { port: MessagePort } | Parcel;

export interface Control {
  /** Answered by a Notice: 'ready' or 'failing'. */
  init(setup: Setup): void;
  /** Answered by the thread's exit. */
  exit(): void;
}

/** Node delivers these before it reports the thread's exit. */
export type Notice =
  /** What the worker is doing, for the message if it never ends. */
  | { cyclepool: 'step'; step: string }
  | { cyclepool: 'ready' }
  /** For a reply. */
  | { cyclepool: 'parcel'; parcel: Parcel }
  /** The worker's init failed or it crashed, with this error, and it has begun to exit by itself. */
  | { cyclepool: 'failing'; parcel: Parcel }
  /** A failure that rejects no call. */
  | { cyclepool: 'error'; parcel: Parcel; where: string };
