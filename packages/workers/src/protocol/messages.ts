// Everything that passes between the master and a worker. There are four channels:
//   Piscina       one call at a time: Request, then Reply
//   Comlink       Control, which works while a call is under way
//   parentPort    Notices, which Node delivers before it reports the thread's exit
//   the board     shared words, which can be read in a busy loop or after a death

import type { MessagePort } from 'node:worker_threads';
import type { Parcel, Patch } from './parcel.js';

/** The worker has begun the call with this id. If it dies sooner, the call can go to another worker. */
export const STARTED_CALL = 0;
export const STARTED_BROADCAST = 1;
/** The id of the call that the master has aborted. */
export const ABORTED_CALL = 2;
/** 1 when the master has aborted everything. */
export const STOPPING = 3;
/** How many replies the master has had. Those in transit are lost if the thread ends. */
export const REPLIES_SEEN = 4;
export const BOARD_WORDS = 5;

export interface Setup {
  slot: number;
  generation: number;
  modules: readonly string[];
  config: unknown;
  /** What each module's `initModule` returned. */
  inherited: readonly Parcel[];
  buffer: SharedArrayBuffer;
  board: Int32Array;
  debug: boolean;
  maxTasks: number;
  maxMemory: number;
}

/** The first Piscina task of a thread. */
export interface Connection {
  port: MessagePort;
}

export interface Request {
  id: number;
  task: string;
  /** With mode 'batch', a Parcel of an array of inputs. */
  input: unknown;
  mode?: 'borrow' | 'batch';
  /** Ids of released leases, to be freed first. */
  released?: number[];
}

export interface Reply {
  /** For a batch, the results of its first inputs. It stops early when it gets slow or large, or fails. */
  value: unknown;
  /** How many tasks this worker has run in all. */
  tasks: number;
  failure?: { thrown: unknown };
  /** For `value` and `failure`. Must come after them: see parcel.ts. */
  patches?: Patch[];
  /** For a batch, the fraction of its time or size allowance that it used. */
  load?: number;
  /** The worker has passed a limit and should be retired. */
  spent?: true;
}

export interface Control {
  /** Answered by a Notice: 'ready' or 'failing'. */
  init(setup: Setup): void;
  broadcast(request: Request): Promise<Reply>;
  /** An `id` of undefined means every running task. */
  abort(id: number | undefined, reason: Parcel): void;
  release(ids: number[]): void;
  /** Answered by the thread's exit. */
  exit(released: number[]): void;
}

export type Notice =
  /** What the worker is doing, for the message if it never ends. */
  | { cyclepool: 'step'; step: string }
  | { cyclepool: 'ready' }
  /** The worker's init failed or it crashed, and it has begun to exit by itself. */
  | { cyclepool: 'failing'; error: Parcel }
  /** A failure that rejects no call. */
  | { cyclepool: 'error'; error: Parcel; where: string };
