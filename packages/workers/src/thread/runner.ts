import { CyclepoolError } from '@cyclepool/core';
import { bytesIn, explainExhaustion, isThenable, KeptMemory } from '@cyclepool/core/internal';
import { clock, loadV8 } from '../builtins.js';
import { decode } from '../codec/decode.js';
import { encode, encodeThrown } from '../codec/encode.js';
import { notCloneable } from '../codec/errors.js';
import type { Rules } from '../codec/format.js';
import { Message } from '../codec/message.js';
import type { Reader } from '../codec/reader.js';
import {
  BATCH,
  BORROW,
  BROADCAST,
  DONE,
  FAILURE,
  FLUSHED,
  FULL_LOAD,
  LOAN,
  PART,
  PRINTED,
  RESULT,
  type Setup,
  SPENT,
} from '../protocol/messages.js';
import type { Tasks, WorkerCycle } from '../protocol/module.js';
import type { QueueReader } from '../transport/queue.js';
import type { Records } from '../transport/records.js';
import { Job } from './job.js';
import { Loans } from './loans.js';
import { reportError } from './notify.js';
import { flushOutput, hasUnsentOutput } from './output.js';
import { Replies } from './replies.js';

/** A batch ends early past this, so that slow items spread over the workers. Large results end it too. */
const BATCH_MILLISECONDS = 10;

/** Runs calls: each task with a fresh pool, whose cleanups run before the reply. */
export class Runner {
  readonly loans: Loans = new Loans();
  readonly replies: Replies;
  /** Those that have begun, and have not been answered. */
  readonly jobs: Job[] = [];
  /** Broadcasts aside, mod 2^32. */
  callsBegun = 0;
  isClosed = false;
  onReply: () => void = () => {};
  readonly #setup: Setup;
  readonly #queue: QueueReader;
  readonly #cycle: WorkerCycle;
  readonly #tasks: Map<string, Tasks[string]>;
  readonly #copying: Rules;
  readonly #lending: Rules;
  /** How many replies wait for their output. A call that began now could hold them up. */
  #flushing = 0;
  /** How many of the jobs are not broadcasts. */
  #calls = 0;
  #tasksRun = 0;
  #isSpent = false;

  constructor(setup: Setup, queue: QueueReader, cycle: WorkerCycle, tasks: Map<string, Tasks[string]>) {
    this.#setup = setup;
    this.#queue = queue;
    this.#cycle = cycle;
    this.#tasks = tasks;
    this.#copying = { heaps: setup.heaps, copiesHeapViews: true };
    this.#lending = { heaps: setup.heaps, copiesHeapViews: false };
    this.replies = new Replies(setup.link, queue.masterBell, cycle.pool.heap.buffer.byteLength);
    explainExhaustion(cycle.pool, () => this.loans.explain());
  }

  get isIdle(): boolean {
    return this.jobs.length === 0 && this.#flushing === 0;
  }

  /** Whether it would begin a call from the queue at once. */
  wantsCall(): boolean {
    return this.#calls === 0 && this.#flushing === 0 && !this.#isSpent && this.replies.allowsMore();
  }

  /** Begins the call of a record that this worker has claimed. */
  begin({ kind, id, reader }: Records): void {
    const job = new Job(kind, id, reader.recurringString(), this.#cycle, this.#queue.tickets);
    let task = this.#tasks.get(job.name) ?? failing(this.#unknownTask(job.name));
    let inputs: unknown[];
    try {
      inputs = this.#readInputs(reader);
    } catch (cause) {
      task = failing(notCloneable(`The input of task "${job.name}"`, cause));
      inputs = [undefined];
    }
    job.index = this.jobs.push(job) - 1;
    if (kind !== BROADCAST) {
      this.#calls++;
      this.callsBegun = (this.callsBegun + 1) | 0;
    }
    this.#queue.begin(id);
    void this.#run(job, task, inputs);
  }

  abort(ticket: number, readReason: () => unknown): void {
    const job = this.jobs.find((each) => each.ticket === ticket);
    if (job === undefined) return;
    let reason: unknown;
    try {
      reason = readReason();
    } catch (cause) {
      reason = notCloneable('The reason of the abort', cause);
    }
    job.abort(reason);
  }

  /** No more calls begin, and those that are running get no reply. */
  close(): void {
    this.isClosed = true;
  }

  #readInputs(reader: Reader): unknown[] {
    const inputs = [decode(reader, this.#setup.heaps)];
    while (reader.at < reader.end) inputs.push(decode(reader, this.#setup.heaps));
    return inputs;
  }

  async #run(job: Job, task: Tasks[string], inputs: unknown[]): Promise<void> {
    const isBatch = job.kind === BATCH;
    const keep = job.kind === BORROW ? new KeptMemory() : undefined;
    const began = isBatch ? clock.now() : 0;
    let message = Message.take();
    let reply = DONE;
    let size = 0;
    let load = 0;

    for (let i = 0; i < inputs.length && !job.aborted; i++) {
      try {
        const result = task(inputs[i], job.beginTask());
        this.#encodeResult(job, message, isThenable(result) ? await result : result);
        reply = RESULT;
      } catch (error) {
        encodeThrown(message, error, this.#setup.heaps);
        reply = FAILURE;
      }
      try {
        const cleaning = job.endTask(keep);
        if (cleaning !== undefined) await cleaning;
      } catch (error) {
        if (reply === FAILURE || job.aborted) {
          reportError(error, `the cleanups of task "${job.name}"`);
        } else {
          encodeThrown(message.clear(), error, this.#setup.heaps);
          reply = FAILURE;
        }
      }
      if (this.isClosed) return;
      this.#tasksRun++;
      if (!isBatch || reply === FAILURE) break;

      // Each result is published at once, so that a death later in the batch does not lose it.
      size += this.replies.write(PART, job.ticket, 0, message);
      message = Message.take();
      reply = DONE;
      load = Math.max((clock.now() - began) / BATCH_MILLISECONDS, size);
      if (load >= 1 || this.#tasksRun >= this.#setup.maxTasks) break;
    }
    job.end();
    if (keep === undefined) this.#reply(job, reply, Math.min(load, 1000) * FULL_LOAD, message);
    else this.#lend(job, reply, keep, message);
  }

  #encodeResult(job: Job, message: Message, result: unknown): void {
    try {
      encode(message, result, job.kind === BORROW ? this.#lending : this.#copying);
    } catch (cause) {
      throw notCloneable(`The result of task "${job.name}"`, cause);
    }
  }

  #lend(job: Job, reply: number, memory: KeptMemory, message: Message): void {
    const loan = this.loans.add(memory);
    if (reply !== RESULT) {
      this.loans.release(loan);
      this.#reply(job, reply, 0, message);
      return;
    }
    const spans = memory.spans();
    message.counts(spans);
    this.replies.noteLent(bytesIn(spans));
    this.#reply(job, LOAN, loan, message);
  }

  #reply(job: Job, reply: number, argument: number, message: Message): void {
    const last = this.jobs.pop() as Job;
    last.index = job.index;
    if (last !== job) this.jobs[job.index] = last;
    if (job.kind !== BROADCAST) this.#calls--;
    this.#isSpent ||= this.#hasPassedLimit();
    const hasPrinted = hasUnsentOutput();
    this.replies.send(
      reply | (this.#isSpent ? SPENT : 0) | (hasPrinted ? PRINTED : 0),
      job.ticket,
      argument,
      message,
    );
    if (hasPrinted) void this.#flush();
    else this.onReply();
  }

  async #flush(): Promise<void> {
    this.#flushing++;
    await flushOutput();
    this.#flushing--;
    this.replies.send(FLUSHED, 0, 0, Message.take());
    this.onReply();
  }

  #hasPassedLimit(): boolean {
    const { maxTasks, maxMemory } = this.#setup;
    if (this.#tasksRun >= maxTasks) return true;
    if (maxMemory === Number.POSITIVE_INFINITY) return false;
    return loadV8().getHeapStatistics().used_heap_size + this.#cycle.pool.heap.stats().used > maxMemory;
  }

  #unknownTask(name: string): CyclepoolError {
    const known = [...this.#tasks.keys()].join(', ') || 'none';
    return new CyclepoolError('ERR_UNKNOWN_TASK', `No module has a task "${name}". The tasks are: ${known}.`);
  }
}

/** A task that stands in for one that cannot run. */
function failing(error: Error): Tasks[string] {
  return () => {
    throw error;
  };
}
