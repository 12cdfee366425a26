// Everything that passes between the master and a worker.
//
// Calls, and all that must keep its order with them, are records in shared memory: see transport/layout.ts.
// Piscina carries the parcels that some records wait for, and the worker's notices. Comlink carries init and exit.

import type { MessagePort } from 'node:worker_threads';
import type { Memory, Place } from '@cyclepool/core/internal';
import type { Parcel } from '../codec/parcel.js';
import type { Observation } from '../trace/events.js';
import type { ZoneSetup } from '../zones/worker-zones.js';
import type { ModuleSource } from './module.js';

// Calls. The ID is the ticket, and the message is the task's name, then the input. All but BROADCAST are in the queue.
export const RUN = 1;
export const BORROW = 2;
/** For `map`. It has several inputs. */
export const BATCH = 3;
export const STREAM = 4;
/** An order. The ARGUMENT is its ticket's open word. */
export const BROADCAST = 5;
export type CallKind = typeof RUN | typeof BORROW | typeof BATCH | typeof STREAM | typeof BROADCAST;
/** Added to a call: somebody listens to its progress. */
export const WITH_PROGRESS = 1 << 8;
/** Added to a broadcast: it is a member of the team whose turn it is. */
export const IN_TEAM = 1 << 9;
/** Added to a member: its result is to be lent, as that of a BORROW is. */
export const FOR_LEASE = 1 << 10;
/** Takes the added flags off a call or a reply. */
export const KIND_MASK = 0xff;

// The other orders.
/** The ID is a ticket, and the message is the reason. */
export const ABORT = 6;
/**
 * The ID is a loan. The worker poisons it some time later, so in debug mode the message has what it holds now:
 * the address, the size and the bytes of each span.
 */
export const RELEASE = 7;
/** The ID is the ticket of a stream, whose reader has read parts that cost the ARGUMENT. */
export const CREDIT = 8;
/** The ARGUMENT is how many calls from the queue the worker may have at once. Until the first of these, none. */
export const ALLOW = 9;
/**
 * Keeps the next order behind the calls that the worker had room for, as far as the program could know. The ID is
 * how many of its calls the master had heard the end of, and the ARGUMENT is where the queue's tail was.
 */
export const CLAIM_FIRST = 10;

// Replies. The ID is the call's ticket. The first three end their call, and the last two float64s of their message
// say when it began and ended, by the clock that all threads share.
export const RESULT = 1;
export const FAILURE = 2;
/** Ends a batch, or a call that was aborted before its task ran. The ARGUMENT is the batch's load. */
export const DONE = 3;
/** The result for one input of a batch. */
export const ITEM = 4;
/** What a stream's task has yielded. The ARGUMENT is its cost. */
export const PART = 5;
export const PROGRESS = 6;
/** The worker has claimed a call whose parcel it does not have. It does nothing else until that comes, or an abort. */
export const FETCH = 7;
/** The output of a call whose reply was PRINTED has reached the master. */
export const FLUSHED = 8;
/** The worker has reached a limit, and claims no more. It has no ID. */
export const RETIRING = 9;
/** Leases have filled the worker's heap, and it claims no more until the next ALLOW. It has no ID. */
export const FULL = 10;
/** Added to a reply: output is under way, and the call is to settle only after it. */
export const PRINTED = 1 << 8;
/** Added to a RESULT or a FAILURE: memory is lent, for a lease or to a team. The ARGUMENT is the loan, and its spans follow the value. */
export const WITH_LOAN = 1 << 9;
/** A stream's task pauses while its unread parts cost this much. A part costs its bytes, but at least the minimum. */
export const STREAM_WINDOW = 2 ** 20;
export const MIN_PART_COST = 256;
/** The load of a batch that used up its allowance of time or size. */
export const FULL_LOAD = 1_000_000;

/** What an error calls the value in a reply. */
export function subjectOf(reply: number, task: string): string {
  if (reply === FAILURE) return `What task "${task}" threw`;
  return `${reply === PART ? 'A part' : reply === PROGRESS ? 'The progress' : 'The result'} of task "${task}"`;
}

export interface Setup {
  /** Its number in tickets, from 1. No other living worker of its generation has it, though one may have the same slot. */
  claimer: number;
  slot: number;
  generation: number;
  workers: number;
  /** How many threads of this process can run at once. */
  cores: number;
  modules: readonly ModuleSource[];
  config: Parcel;
  /** What each module's `initModule` returned. */
  inherited: readonly Parcel[];
  heap: Place;
  /** The buffer of the master's heap, then that of the worker's own. */
  heaps: readonly [SharedArrayBuffer, SharedArrayBuffer];
  /** With `wasm: true`, the memory whose buffer both of those are. */
  memory: Memory | undefined;
  queue: SharedArrayBuffer;
  link: SharedArrayBuffer;
  /** If its generation declares any. */
  zones: ZoneSetup | undefined;
  debug: boolean;
  keepBuffers: boolean;
  /** If not, it runs on the master's thread, which it must never block. */
  hasThread: boolean;
  /** Whether somebody wants its observations. */
  isTraced: boolean;
  maxTasks: number;
  maxMemory: number;
}

/** A parcel for the call with that number in the queue, or else the one with that index in the ring of orders. */
export type Delivery = { parcel: Parcel; isForCall: boolean; key: number };
/** A thread's first Piscina task gives it Comlink's port. Each later one is a delivery. */
export type PiscinaTask = { port: MessagePort } | Delivery;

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
  | { cyclepool: 'trace'; observation: Observation }
  /** For a reply. */
  | { cyclepool: 'parcel'; parcel: Parcel; index: number }
  /** The worker's init failed or it crashed, with this error, and it has begun to exit by itself. If a kernel's stack has overflowed, it has `reached` at least down to that address. */
  | { cyclepool: 'failing'; parcel: Parcel; time: number; reached: number | undefined }
  /** A failure that rejects no call. A finding of debug mode has no `where`, since nobody knows who wrote. */
  | { cyclepool: 'error'; parcel: Parcel; where: string | undefined };
