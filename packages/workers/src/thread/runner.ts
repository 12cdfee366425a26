import { CyclepoolError } from '@cyclepool/core';
import { bytesIn, explainExhaustion, type KeptMemory, type Tenure } from '@cyclepool/core/internal';
import { decode } from '../codec/decode.js';
import { closeAll, discard } from '../codec/discard.js';
import { notCloneable } from '../codec/errors.js';
import { Message } from '../codec/message.js';
import type { Reader } from '../codec/reader.js';
import type { Rules } from '../codec/rules.js';
import { encodeAndMove } from '../codec/transfer.js';
import { copiesOfContext, type InContext } from '../context.js';
import {
  FAILURE,
  FLUSHED,
  FULL_LOAD,
  PRINTED,
  PROGRESS,
  RESULT,
  type Setup,
  STREAM,
  subjectOf,
  WITH_LOAN,
} from '../protocol/messages.js';
import type { Tasks, WorkerCycle } from '../protocol/module.js';
import { clock } from '../real-time.js';
import { Teamwork } from '../teams/crew.js';
import { Member } from '../teams/member.js';
import type { HeapWatcher } from '../trace/heap-watcher.js';
import type { Bell } from '../transport/bell.js';
import type { QueueReader } from '../transport/queue.js';
import type { Tickets } from '../transport/tickets.js';
import { Admission } from './admission.js';
import { Execution, type ExecutionHost } from './execution.js';
import { Job, type JobHost } from './job.js';
import { Jobs } from './jobs.js';
import { Loans } from './loans.js';
import type { Notifier } from './notifier.js';
import { flushOutput, hasUnsentOutput } from './output.js';
import { Replies } from './replies.js';
import { refuseGenerator } from './stream.js';

const NO_INPUTS: unknown[] = [];
/** Leases are to blame for a full heap if they hold this share of its room for tasks. */
const FULL_SHARE = 1 / 8;

/** Hears of each job's last reply. */
export interface RunnerListener {
  beforeReply(): void;
  afterReply(): void;
}

/** Begins the calls that its worker has claimed, and answers them. */
export class Runner implements JobHost, ExecutionHost {
  readonly loans: Loans;
  readonly replies: Replies;
  readonly cycle: WorkerCycle;
  readonly tickets: Tickets;
  readonly masterBell: Bell;
  readonly jobs: Jobs;
  readonly notifier: Notifier;
  readonly heapWatcher: HeapWatcher | undefined;
  readonly copying: Rules;
  readonly admission: Admission;
  /** A runner is made at the end of its worker's init, so each task starts from the context of that. */
  readonly inFreshContext: InContext = copiesOfContext();
  /** The clock, as the loop read it just before the present step. */
  now = 0;
  isClosed = false;
  listener: RunnerListener | undefined = undefined;
  readonly #setup: Setup;
  readonly #queue: QueueReader;
  readonly #tasks: Map<string, Tasks[string]>;
  readonly #lending: Rules;
  /** For `decode` to fill, so that a call without structs or containers needs no list. */
  readonly #visits: Tenure[] = [];
  #teamwork: Teamwork | undefined;

  constructor(
    setup: Setup,
    queue: QueueReader,
    cycle: WorkerCycle,
    tasks: Map<string, Tasks[string]>,
    notifier: Notifier,
    heapWatcher: HeapWatcher | undefined,
  ) {
    const { heaps, keepBuffers } = setup;
    this.#setup = setup;
    this.#queue = queue;
    this.tickets = queue.tickets;
    this.masterBell = queue.masterBell;
    this.cycle = cycle;
    this.#tasks = tasks;
    this.notifier = notifier;
    this.heapWatcher = heapWatcher;
    this.jobs = new Jobs(setup.link);
    this.copying = { policy: 'copy', heaps, keepBuffers };
    this.#lending = { policy: 'lend', heaps, keepBuffers };
    this.loans = new Loans(notifier);
    this.replies = new Replies(setup, queue.masterBell, notifier);
    this.admission = new Admission(setup, cycle, this.replies);
    explainExhaustion(cycle.pool, () => this.#onExhaustion());
  }

  /** Whether nothing waits for a turn of its event loop. */
  get isIdle(): boolean {
    return this.jobs.size === 0 && this.admission.flushing === 0;
  }

  /** Begins a call that this worker has claimed. One that is aborted needs no message. */
  begin(order: number, ticket: number, reader: Reader | undefined): void {
    const job = new Job(order, ticket, reader?.recurringString() ?? '', this.now, this);
    const task = this.#tasks.get(job.name);
    let inputs = NO_INPUTS;
    let refusal = task === undefined ? this.#unknownTask(job.name) : undefined;
    try {
      if (reader !== undefined) inputs = [this.#readInput(job, reader, 0)];
      while (reader !== undefined && reader.at < reader.end)
        inputs.push(this.#readInput(job, reader, inputs.length));
    } catch (cause) {
      refusal = notCloneable(`The input of task "${job.name}"`, cause);
    }
    this.jobs.add(job);
    const mayRun = this.#queue.begin(ticket);
    if (mayRun && refusal === undefined) {
      new Execution(job, task as Tasks[string], inputs, this).proceed();
      return;
    }
    inputs.forEach(discard);
    new Execution(job, failing(refusal), mayRun ? [undefined] : [], this).proceed();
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
    // The loop may be in the context of the last task that awaited.
    this.inFreshContext(() => job.abort(reason));
  }

  sendProgress(job: Job, value: unknown): void {
    this.replies.sendProgress(job.ticket, this.encode(job, PROGRESS, Message.take(), value));
  }

  memberFor(job: Job): Member {
    if (job.isInTeam) this.#teamwork ??= new Teamwork(this.#setup);
    return new Member(job, this.#setup, job.isInTeam ? this.#teamwork : undefined);
  }

  encode(job: Job, reply: number, message: Message, value: unknown): Message {
    const transfer = reply === PROGRESS ? undefined : job.takeTransfer();
    const lends = job.lends && reply === RESULT;
    try {
      encodeAndMove(message, value, lends ? this.#lending : this.copying, transfer);
      return message;
    } catch (cause) {
      if (transfer !== undefined) closeAll(transfer);
      if (reply === RESULT) refuseGenerator(job.name, value);
      throw notCloneable(subjectOf(reply, job.name), cause);
    }
  }

  onEnd({ job, kept, reply, load, message }: Execution): void {
    job.end();
    if (kept === undefined) this.#reply(job, reply, Math.min(load, 1000) * FULL_LOAD, message);
    else this.#lend(job, reply, kept, message);
  }

  /** No more calls begin, and those that are running get no reply. */
  close(): void {
    this.isClosed = true;
  }

  #readInput(job: Job, reader: Reader, index: number): unknown {
    const visits = this.#visits;
    const input = decode(reader, this.#setup.heaps, undefined, visits);
    if (visits.length > 0) job.noteVisits(index, visits.splice(0));
    return input;
  }

  #lend(job: Job, reply: number, memory: KeptMemory, message: Message): void {
    const loan = this.loans.add(memory);
    if (reply !== RESULT && !(reply === FAILURE && job.isInTeam)) {
      this.loans.release(loan);
      this.#reply(job, reply, 0, message);
      return;
    }
    if (this.#setup.debug && job.lends && reply === RESULT)
      memory.setEnding(`the end of the lease of task "${job.name}"`);
    const spans = memory.spans();
    message.counts(spans);
    this.replies.noteLent(bytesIn(spans));
    this.#reply(job, reply | WITH_LOAN, loan, message);
  }

  #reply(job: Job, reply: number, argument: number, message: Message): void {
    const now = clock.now();
    message.float64(job.beganAt);
    message.float64(now);
    this.jobs.remove(job, now);
    this.admission.noteEnd(job.kind);
    const hasPrinted = this.#setup.hasThread && hasUnsentOutput();
    this.listener?.beforeReply();
    this.replies.send(hasPrinted ? reply | PRINTED : reply, job.ticket, argument, message);
    if (hasPrinted) void this.#flush(job.ticket);
    else this.listener?.afterReply();
  }

  async #flush(ticket: number): Promise<void> {
    this.admission.flushing++;
    await flushOutput();
    this.admission.flushing--;
    this.replies.signal(FLUSHED, ticket);
    this.listener?.afterReply();
  }

  /** Returns the end of the error's message. */
  #onExhaustion(): string {
    const { bytes } = this.loans;
    const { size, used } = this.cycle.pool.heap.stats();
    if (bytes >= (bytes + size - used) * FULL_SHARE) this.admission.noteFull();
    const stream = this.jobs.list().find(({ kind, pool }) => kind === STREAM && pool !== undefined);
    if (stream === undefined) return this.loans.explain(bytes);
    return `The pool of the stream "${stream.name}" keeps all its parts until it ends. Allocate each from a child pool, task.pool.child(), and reset that after the yield. ${this.loans.explain(bytes)}`;
  }

  #unknownTask(name: string): CyclepoolError {
    const known = [...this.#tasks.keys()].join(', ') || 'none';
    return new CyclepoolError('ERR_UNKNOWN_TASK', `No module has a task "${name}". The tasks are: ${known}.`);
  }
}

/** A task that stands in for one that cannot run. */
function failing(error: Error | undefined): Tasks[string] {
  return () => {
    throw error;
  };
}
