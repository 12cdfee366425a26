import { CyclepoolError } from '@cyclepool/core';
import { bytesIn, explainExhaustion, isThenable, KeptMemory, type Tenure } from '@cyclepool/core/internal';
import { clock, loadV8 } from '../builtins.js';
import { decode } from '../codec/decode.js';
import { encodeThrown } from '../codec/encode.js';
import { notCloneable } from '../codec/errors.js';
import type { Rules } from '../codec/format.js';
import { Message } from '../codec/message.js';
import type { Reader } from '../codec/reader.js';
import { encodeAndMove } from '../codec/transfer.js';
import {
  BATCH,
  BORROW,
  BROADCAST,
  DONE,
  FAILURE,
  FLUSHED,
  FULL_LOAD,
  ITEM,
  LOAN,
  PRINTED,
  RESULT,
  type Setup,
  SPENT,
  STREAM,
} from '../protocol/messages.js';
import type { Tasks, WorkerCycle } from '../protocol/module.js';
import type { QueueReader } from '../transport/queue.js';
import type { Tickets } from '../transport/tickets.js';
import { Job, type JobHost } from './job.js';
import { Jobs } from './jobs.js';
import { Loans } from './loans.js';
import type { Notifier } from './notifier.js';
import { flushOutput, hasUnsentOutput } from './output.js';
import { Replies } from './replies.js';
import { refuseGenerator, sendParts } from './stream.js';

/** A batch ends early past this, so that slow items spread over the workers. Large results end it too. */
const BATCH_MILLISECONDS = 10;

/** Runs calls: each task with a fresh pool, whose cleanups run before the reply. */
export class Runner implements JobHost {
  readonly loans: Loans;
  readonly replies: Replies;
  readonly cycle: WorkerCycle;
  readonly tickets: Tickets;
  readonly jobs: Jobs;
  /** Broadcasts aside, mod 2^32. */
  callsBegun = 0;
  isClosed = false;
  onReply: () => void = () => {};
  readonly #setup: Setup;
  readonly #queue: QueueReader;
  readonly #tasks: Map<string, Tasks[string]>;
  readonly #notifier: Notifier;
  readonly #copying: Rules;
  readonly #lending: Rules;
  /** For `decode` to fill, so that a call without structs or containers needs no list. */
  readonly #visits: Tenure[] = [];
  /** How many replies wait for their output. A call that began now could hold them up. */
  #flushing = 0;
  /** How many of the jobs are not broadcasts. */
  #calls = 0;
  #tasksRun = 0;
  #isSpent = false;

  constructor(
    setup: Setup,
    queue: QueueReader,
    cycle: WorkerCycle,
    tasks: Map<string, Tasks[string]>,
    notifier: Notifier,
  ) {
    const { heaps, keepBuffers } = setup;
    this.#setup = setup;
    this.#queue = queue;
    this.tickets = queue.tickets;
    this.cycle = cycle;
    this.#tasks = tasks;
    this.#notifier = notifier;
    this.jobs = new Jobs(setup.link);
    this.#copying = { heaps, keepBuffers, copiesHeapViews: true };
    this.#lending = { heaps, keepBuffers, copiesHeapViews: false };
    this.loans = new Loans(notifier);
    this.replies = new Replies(setup, queue.masterBell, notifier);
    explainExhaustion(cycle.pool, () => this.loans.explain());
  }

  get isIdle(): boolean {
    return this.jobs.size === 0 && this.#flushing === 0;
  }

  /** Whether it would begin a call from the queue at once. */
  wantsCall(): boolean {
    const { concurrency, maxTasks } = this.#setup;
    const hasRoom = this.#calls < concurrency && this.#tasksRun + this.#calls < maxTasks;
    return hasRoom && this.#flushing === 0 && !this.#isSpent && this.replies.allowsMore();
  }

  /** Begins a call that this worker has claimed. */
  begin(order: number, ticket: number, reader: Reader): void {
    const job = new Job(order, ticket, reader.recurringString(), this);
    let task = this.#tasks.get(job.name) ?? failing(this.#unknownTask(job.name));
    let inputs: unknown[];
    try {
      inputs = this.#readInputs(job, reader);
    } catch (cause) {
      task = failing(notCloneable(`The input of task "${job.name}"`, cause));
      inputs = [undefined];
    }
    this.jobs.add(job);
    if (job.kind !== BROADCAST) {
      this.#calls++;
      this.callsBegun = (this.callsBegun + 1) | 0;
    }
    this.#queue.begin(ticket);
    void this.#run(job, task, inputs);
  }

  abort(ticket: number, reader: Reader): void {
    const job = this.jobs.get(ticket);
    if (job === undefined) return;
    let reason: unknown;
    try {
      reason = decode(reader, this.#setup.heaps);
    } catch (cause) {
      reason = notCloneable('The reason of the abort', cause);
    }
    job.abort(reason);
  }

  sendProgress(job: Job, value: unknown): void {
    this.replies.sendProgress(
      job.ticket,
      this.#encode(job, 'The progress', Message.take(), value, undefined),
    );
  }

  /** No more calls begin, and those that are running get no reply. */
  close(): void {
    this.isClosed = true;
  }

  #readInputs(job: Job, reader: Reader): unknown[] {
    const inputs = [this.#readInput(job, reader, 0)];
    while (reader.at < reader.end) inputs.push(this.#readInput(job, reader, inputs.length));
    return inputs;
  }

  #readInput(job: Job, reader: Reader, index: number): unknown {
    const visits = this.#visits;
    const input = decode(reader, this.#setup.heaps, undefined, visits);
    if (visits.length > 0) job.noteVisits(index, visits.splice(0));
    return input;
  }

  async #run(job: Job, task: Tasks[string], inputs: unknown[]): Promise<void> {
    const isBatch = job.kind === BATCH;
    const keep = job.kind === BORROW ? new KeptMemory() : undefined;
    let message = Message.take();
    let reply = DONE;
    let size = 0;
    let load = 0;

    for (let i = 0; i < inputs.length && !job.aborted; i++) {
      try {
        let result = task(inputs[i], job.beginTask());
        if (isThenable(result)) result = await result;
        if (job.kind === STREAM) result = await this.#stream(job, result);
        this.#encode(job, 'The result', message, result, job.takeTransfer(), keep !== undefined);
        reply = RESULT;
      } catch (error) {
        encodeThrown(message, error, this.#copying);
        reply = FAILURE;
      }
      try {
        const cleaning = job.endTask(keep);
        if (cleaning !== undefined) await cleaning;
      } catch (error) {
        if (reply === FAILURE || job.aborted) {
          this.#notifier.reportError(error, `the cleanups of task "${job.name}"`);
        } else {
          encodeThrown(message.clear(), error, this.#copying);
          reply = FAILURE;
        }
      }
      job.endVisits(i);
      if (this.isClosed) return;
      this.#tasksRun++;
      if (!isBatch || reply === FAILURE) break;

      // Each result is published at once, so that a death later in the batch does not lose it.
      size += this.replies.write(ITEM, job.ticket, 0, message);
      message = Message.take();
      reply = DONE;
      load = Math.max((clock.now() - job.beganAt) / BATCH_MILLISECONDS, size);
      if (load >= 1 || this.#tasksRun >= this.#setup.maxTasks) break;
    }
    job.end();
    if (keep === undefined) this.#reply(job, reply, Math.min(load, 1000) * FULL_LOAD, message);
    else this.#lend(job, reply, keep, message);
  }

  #stream(job: Job, source: unknown): Promise<void> {
    return sendParts(job, source, (part) =>
      this.replies.sendPart(
        job.ticket,
        this.#encode(job, 'A part', Message.take(), part, job.takeTransfer()),
      ),
    );
  }

  #encode(
    job: Job,
    what: string,
    message: Message,
    value: unknown,
    transfer: object[] | undefined,
    lends = false,
  ): Message {
    try {
      encodeAndMove(message, value, lends ? this.#lending : this.#copying, transfer);
      return message;
    } catch (cause) {
      if (what === 'The result') refuseGenerator(job.name, value);
      throw notCloneable(`${what} of task "${job.name}"`, cause);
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
    const now = clock.now();
    message.float64(job.beganAt);
    message.float64(now);
    this.jobs.remove(job, now);
    if (job.kind !== BROADCAST) this.#calls--;
    this.#isSpent ||= this.#hasPassedLimit();
    const hasPrinted = this.#setup.hasThread && hasUnsentOutput();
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
    if (maxMemory === Infinity) return false;
    return loadV8().getHeapStatistics().used_heap_size + this.cycle.pool.heap.stats().used > maxMemory;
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
