import { getHeapStatistics } from 'node:v8';
import { CyclepoolError } from '@cyclepool/core';
import { explainExhaustion, isThenable, KeptMemory } from '@cyclepool/core/internal';
import { REPLIES_SEEN, type Reply, type Request, type Setup } from '../protocol/messages.js';
import type { Tasks, WorkerCycle } from '../protocol/module.js';
import type { Packer } from '../protocol/packer.js';
import { type Parcel, unpack } from '../protocol/parcel.js';
import { Job } from './job.js';
import { Loans } from './loans.js';
import { reportError } from './notify.js';

/** A batch ends early past either, so that slow items spread over the workers and results stay bounded. */
const BATCH_MILLISECONDS = 10;
const BATCH_BYTES = 2 ** 20;
/** How long an ending thread waits for a blocked master to take its last reply. */
const LAST_REPLY_MILLISECONDS = 1000;

/** The reply of a worker that is ending. The master settles the call when the thread has gone. */
export function noReply(): Promise<never> {
  return new Promise(() => {});
}

/** Runs requests: each task with a fresh pool, whose cleanups run before the reply. */
export class Runner {
  readonly loans: Loans = new Loans();
  readonly jobs: Set<Job> = new Set();
  readonly #setup: Setup;
  readonly #cycle: WorkerCycle;
  readonly #tasks: Map<string, Tasks[string]>;
  #tasksRun = 0;
  #replies = 0;
  #closed = false;

  constructor(setup: Setup, cycle: WorkerCycle, tasks: Map<string, Tasks[string]>) {
    this.#setup = setup;
    this.#cycle = cycle;
    this.#tasks = tasks;
    explainExhaustion(cycle.pool, () => this.loans.explain());
  }

  /** `started` is the board word that records the start. `packer` says what to transfer afterwards. */
  async run(request: Request, started: number, packer: Packer): Promise<Reply> {
    if (this.#closed) return noReply();
    const { id, task: name, mode, released } = request;
    const { board, maxTasks } = this.#setup;
    Atomics.store(board, started, id);
    if (released !== undefined) this.loans.release(released);

    const task = this.#tasks.get(name) ?? this.#unknownTask(name);
    const job = new Job(id, name, this.#cycle, board);
    const inputs = mode === 'batch' ? (unpack(request.input as Parcel) as unknown[]) : [request.input];
    const keep = mode === 'borrow' ? new KeptMemory() : undefined;
    const what = `The result of task "${name}"`;
    const begin = mode === 'batch' ? performance.now() : 0;
    const results: unknown[] = [];
    let failure: Reply['failure'];
    let load = 0;

    this.jobs.add(job);
    while (results.length < inputs.length && !job.aborted) {
      let result: unknown;
      try {
        result = task(inputs[results.length], job.beginTask());
        result = packer.pack(isThenable(result) ? await result : result, what);
      } catch (error) {
        failure = { thrown: packer.packThrown(error) };
      }
      try {
        const cleaning = job.endTask(keep);
        if (cleaning !== undefined) await cleaning;
      } catch (error) {
        if (failure === undefined && !job.aborted) failure = { thrown: packer.packThrown(error) };
        else reportError(error, `the cleanups of task "${name}"`);
      }
      this.#tasksRun++;
      if (failure !== undefined) break;
      results.push(result);
      if (mode === 'batch')
        load = Math.max((performance.now() - begin) / BATCH_MILLISECONDS, packer.bytes / BATCH_BYTES);
      if (load >= 1 || this.#tasksRun >= maxTasks) break;
    }
    this.jobs.delete(job);
    if (this.#closed) return noReply();

    if (keep !== undefined) {
      this.loans.add(id, keep);
      if (failure !== undefined) this.loans.release([id]);
    }
    const reply: Reply = { value: mode === 'batch' ? results : results[0], tasks: this.#tasksRun };
    if (failure !== undefined) reply.failure = failure;
    if (packer.patches.length > 0) reply.patches = packer.patches;
    if (mode === 'batch') reply.load = load;
    if (this.#isSpent()) reply.spent = true;
    this.#replies = (this.#replies + 1) | 0;
    return reply;
  }

  abort(id: number | undefined, reason: unknown): void {
    for (const job of this.jobs) if (id === undefined || job.id === id) job.abort(reason);
  }

  /** No more requests begin, and none is answered. */
  close(): void {
    this.#closed = true;
  }

  /** Blocks until the master has had all replies. If it saw the exit first, a finished call would fail. */
  awaitDelivery(): void {
    const { board } = this.#setup;
    for (let waited = 0; waited < LAST_REPLY_MILLISECONDS; waited++) {
      const seen = Atomics.load(board, REPLIES_SEEN);
      if (seen === this.#replies) return;
      Atomics.wait(board, REPLIES_SEEN, seen, 1);
    }
  }

  #isSpent(): boolean {
    const { maxTasks, maxMemory } = this.#setup;
    if (this.#tasksRun >= maxTasks) return true;
    if (maxMemory === Number.POSITIVE_INFINITY) return false;
    return getHeapStatistics().used_heap_size + this.#cycle.pool.heap.stats().used > maxMemory;
  }

  #unknownTask(name: string): () => never {
    return () => {
      const known = [...this.#tasks.keys()].join(', ') || 'none';
      throw new CyclepoolError(
        'ERR_UNKNOWN_TASK',
        `No module has a task "${name}". The tasks are: ${known}.`,
      );
    };
  }
}
