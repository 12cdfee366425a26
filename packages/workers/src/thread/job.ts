import type { Pool } from '@cyclepool/core';
import { endPool, type KeptMemory, type Tenure } from '@cyclepool/core/internal';
import { closeAll } from '../codec/discard.js';
import { checkTransfer } from '../codec/transfer.js';
import {
  BORROW,
  BROADCAST,
  FOR_LEASE,
  IN_TEAM,
  KIND_MASK,
  STREAM_WINDOW,
  WITH_PROGRESS,
} from '../protocol/messages.js';
import type { Task, WorkerCycle } from '../protocol/module.js';
import type { Member } from '../teams/member.js';
import type { HeapWatcher } from '../trace/heap-watcher.js';
import type { Bell } from '../transport/bell.js';
import { AT_YIELD, HAS_AWAITED, HAS_HEARD, type Tickets } from '../transport/tickets.js';

export interface JobHost {
  readonly cycle: WorkerCycle;
  readonly tickets: Tickets;
  readonly masterBell: Bell;
  readonly heapWatcher: HeapWatcher | undefined;
  sendProgress(job: Job, value: unknown): void;
}

/** A call that the worker is running: one task, or a batch of them in turn. */
export class Job {
  readonly kind: number;
  readonly ticket: number;
  readonly name: string;
  readonly cycle: WorkerCycle;
  readonly beganAt: number;
  readonly isInTeam: boolean;
  /** Whether its result is lent, and not copied. */
  readonly lends: boolean;
  /** The running task's part in its team, if it has been given one. */
  member: Member | undefined = undefined;
  /** The running task's pool, if it has asked for one. */
  pool: Pool | undefined = undefined;
  /** For a stream: how much further it may run ahead of its reader. */
  credit: number = STREAM_WINDOW;
  private readonly hasListener: boolean;
  /** Undefined after the end, when the ticket may be another call's. */
  private host: JobHost | undefined;
  private task: Task | undefined;
  private controller: AbortController | undefined;
  private knownAborted = false;
  private transfer: object[] | undefined;
  private onNews: (() => void) | undefined;
  /** The tenures of the structs and containers in each input. */
  private visits: Map<number, Tenure[]> | undefined;

  /** `order` is the call's kind, with its flags. */
  constructor(order: number, ticket: number, name: string, beganAt: number, host: JobHost) {
    this.kind = order & KIND_MASK;
    this.ticket = ticket;
    this.name = name;
    this.beganAt = beganAt;
    this.cycle = host.cycle;
    this.isInTeam = (order & IN_TEAM) !== 0;
    this.lends = this.kind === BORROW || (order & FOR_LEASE) !== 0;
    this.hasListener = (order & WITH_PROGRESS) !== 0;
    this.host = host;
  }

  /** For debug mode's reports. */
  get ending(): string {
    return `the end of task "${this.name}"`;
  }

  get aborted(): boolean {
    this.knownAborted ||= this.host?.tickets.isAborted(this.ticket) === true;
    return this.knownAborted;
  }

  /**
   * Fires with the master's order, or when the task has seen `aborted` and so expects it to. It must
   * not follow the ticket by itself: it could fire between a task's check and its adding of a listener.
   */
  get signal(): AbortSignal {
    this.controller ??= new AbortController();
    if (this.knownAborted) this.controller.abort();
    return this.controller.signal;
  }

  abort(reason: unknown): void {
    this.host?.tickets.set(this.ticket, HAS_HEARD);
    this.member?.fail();
    this.controller ??= new AbortController();
    this.controller.abort(reason);
    this.knownAborted = true;
    this.onNews?.();
  }

  noteAwaiting(): void {
    this.host?.tickets.set(this.ticket, HAS_AWAITED);
    // If this worker is retiring, its replacement waits for that.
    if (this.kind === BROADCAST) this.host?.masterBell.ring();
  }

  noteYield(isResting: boolean): void {
    this.host?.tickets.set(this.ticket, AT_YIELD, isResting);
  }

  addCredit(credit: number): void {
    this.credit += credit;
    this.onNews?.();
  }

  /** Resolves at the next credit or abort. */
  news(): Promise<void> {
    return new Promise((resolve) => {
      this.onNews = resolve;
    });
  }

  progress(value: unknown): void {
    if (this.hasListener && !this.aborted) this.host?.sendProgress(this, value);
  }

  addTransfer(task: Task, objects: object[]): void {
    checkTransfer('the arguments of task.transfer', objects);
    if (task !== this.task) return;
    this.transfer ??= [];
    for (const object of objects) this.transfer.push(object);
  }

  /** What is to move with the next value. */
  takeTransfer(): object[] | undefined {
    const transfer = this.transfer;
    this.transfer = undefined;
    return transfer;
  }

  noteVisits(input: number, visits: Tenure[]): void {
    this.visits ??= new Map();
    this.visits.set(input, visits);
  }

  /** After the input's task, and its cleanups. */
  endVisits(input: number): void {
    if (this.visits === undefined) return;
    for (const visit of this.visits.get(input) ?? []) visit.end('the call whose input it was has ended');
  }

  beginTask(): Task {
    this.pool = undefined;
    // Each task has its own signal, so that listeners do not pile up over a batch.
    this.controller = undefined;
    this.task = new TaskContext(this);
    return this.task;
  }

  /** Destroys the task's pool. Returns a promise only if a cleanup is async. */
  endTask(keep: KeptMemory | undefined): Promise<void> | undefined {
    this.task = undefined;
    this.member?.end();
    // No value has taken these along, and their other ends must not wait for one.
    if (this.transfer !== undefined) closeAll(this.takeTransfer() as object[]);
    if (this.pool === undefined) return undefined;
    this.host?.heapWatcher?.onTaskEnd();
    return endPool(this.pool, this, keep);
  }

  /** Records that none of the user's code is running for it any more. */
  end(): void {
    if (this.host?.tickets.end(this.ticket)) this.knownAborted = true;
    this.host = undefined;
  }

  /** A task that first asks for its pool after its end gets a destroyed one, as it would have had. */
  createPoolFor(task: Task): Pool {
    const pool = this.cycle.pool.heap.createPool({ name: this.name });
    if (task === this.task) this.pool = pool;
    else pool.destroy();
    return pool;
  }
}

/** The pool and the signal are made on first use, so a task pays only for what it needs. */
class TaskContext implements Task {
  readonly cycle: WorkerCycle;
  readonly #job: Job;
  #pool: Pool | undefined;

  constructor(job: Job) {
    this.cycle = job.cycle;
    this.#job = job;
  }

  get pool(): Pool {
    this.#pool ??= this.#job.createPoolFor(this);
    return this.#pool;
  }

  get signal(): AbortSignal {
    return this.#job.signal;
  }

  get aborted(): boolean {
    return this.#job.aborted;
  }

  // These two are getters, so that they work when taken from the task by destructuring.
  get progress(): Task['progress'] {
    return (value) => this.#job.progress(value);
  }

  get transfer(): Task['transfer'] {
    return (...objects) => this.#job.addTransfer(this, objects);
  }
}
