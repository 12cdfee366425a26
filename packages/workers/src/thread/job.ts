import type { Pool } from '@cyclepool/core';
import { endPool, type KeptMemory } from '@cyclepool/core/internal';
import { ABORTED_CALL, STOPPING } from '../protocol/messages.js';
import type { Task, WorkerCycle } from '../protocol/module.js';

/** A request that the worker is running: one task, or a batch of them in turn. */
export class Job {
  readonly id: number;
  readonly name: string;
  readonly cycle: WorkerCycle;
  /** The running task's pool, if it has asked for one. */
  pool: Pool | undefined = undefined;
  readonly #board: Int32Array;
  #task: Task | undefined;
  #controller: AbortController | undefined;
  #knownAborted = false;

  constructor(id: number, name: string, cycle: WorkerCycle, board: Int32Array) {
    this.id = id;
    this.name = name;
    this.cycle = cycle;
    this.#board = board;
  }

  get aborted(): boolean {
    const board = this.#board;
    this.#knownAborted ||=
      Atomics.load(board, ABORTED_CALL) === (this.id | 0) || Atomics.load(board, STOPPING) !== 0;
    return this.#knownAborted;
  }

  /**
   * Fires with the master's message, or when the task has seen `aborted` and so expects it to. It must
   * not follow the board by itself: it could fire between a task's check and its adding of a listener.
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
