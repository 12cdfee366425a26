import type { Pool } from '@cyclepool/core';
import { endPool, type KeptMemory } from '@cyclepool/core/internal';
import type { Task, WorkerCycle } from '../protocol/module.js';
import type { Tickets } from '../transport/tickets.js';

/** A call that the worker is running: one task, or a batch of them in turn. */
export class Job {
  readonly kind: number;
  readonly ticket: number;
  readonly name: string;
  readonly cycle: WorkerCycle;
  /** Its place among the runner's jobs. */
  index = 0;
  /** The running task's pool, if it has asked for one. */
  pool: Pool | undefined = undefined;
  /** Undefined after the end, when the ticket may be another call's. */
  #tickets: Tickets | undefined;
  #task: Task | undefined;
  #controller: AbortController | undefined;
  #knownAborted = false;

  constructor(kind: number, ticket: number, name: string, cycle: WorkerCycle, tickets: Tickets) {
    this.kind = kind;
    this.ticket = ticket;
    this.name = name;
    this.cycle = cycle;
    this.#tickets = tickets;
  }

  get aborted(): boolean {
    this.#knownAborted ||= this.#tickets?.isAborted(this.ticket) === true;
    return this.#knownAborted;
  }

  /**
   * Fires with the master's order, or when the task has seen `aborted` and so expects it to. It must
   * not follow the ticket by itself: it could fire between a task's check and its adding of a listener.
   */
  get signal(): AbortSignal {
    this.#controller ??= new AbortController();
    if (this.#knownAborted) this.#controller.abort();
    return this.#controller.signal;
  }

  abort(reason: unknown): void {
    this.#controller ??= new AbortController();
    this.#controller.abort(reason);
    this.#knownAborted = true;
  }

  beginTask(): Task {
    this.pool = undefined;
    // Each task has its own signal, so that listeners do not pile up over a batch.
    this.#controller = undefined;
    this.#task = new TaskContext(this);
    return this.#task;
  }

  /** Destroys the task's pool. Returns a promise only if a cleanup is async. */
  endTask(keep: KeptMemory | undefined): Promise<void> | undefined {
    this.#task = undefined;
    return this.pool === undefined ? undefined : endPool(this.pool, keep);
  }

  /** Records that none of the user's code is running for it any more. */
  end(): void {
    if (this.#tickets?.end(this.ticket)) this.#knownAborted = true;
    this.#tickets = undefined;
  }

  /** A task that first asks for its pool after its end gets a destroyed one, as it would have had. */
  createPoolFor(task: Task): Pool {
    const pool = this.cycle.pool.heap.createPool({ name: this.name });
    if (task === this.#task) this.pool = pool;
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
}
