import { isThenable, KeptMemory } from '@cyclepool/core/internal';
import { encodeThrown } from '../codec/encode.js';
import { Message } from '../codec/message.js';
import type { Rules } from '../codec/rules.js';
import type { InContext } from '../context.js';
import { BATCH, DONE, FAILURE, ITEM, PART, RESULT, STREAM } from '../protocol/messages.js';
import type { Tasks } from '../protocol/module.js';
import { clock } from '../real-time.js';
import type { TaskTeam } from '../teams/api.js';
import type { TeamArrays } from '../teams/arrays.js';
import type { Member } from '../teams/member.js';
import { TeamView } from '../teams/view.js';
import * as ms from '../timing.js';
import type { Admission } from './admission.js';
import type { Job } from './job.js';
import type { Notifier } from './notifier.js';
import type { Replies } from './replies.js';
import { sendParts } from './stream.js';

export interface ExecutionHost {
  readonly replies: Replies;
  readonly notifier: Notifier;
  /** How errors are written. */
  readonly copying: Rules;
  readonly isClosed: boolean;
  readonly admission: Admission;
  readonly inFreshContext: InContext;
  memberFor(job: Job): Member;
  /** Adds a value to the message, with what its task has asked to move. Throws ERR_NOT_CLONEABLE. */
  encode(job: Job, reply: typeof RESULT | typeof PART, message: Message, value: unknown): Message;
  onEnd(execution: Execution): void;
}

/**
 * Runs a job's task for each of its inputs, and after each the cleanups. An async function would be plainer, but
 * it would make more garbage for every small call. So each step returns false if it has to wait, and then goes on by itself.
 */
export class Execution {
  readonly job: Job;
  /** The memory to lend: that of a borrow's pool, and the arrays of a team. */
  kept: KeptMemory | undefined;
  /** These three make its last reply. A load of 1 is all the time or size that a batch is allowed. */
  reply: number = DONE;
  message: Message = Message.take();
  load = 0;
  private readonly host: ExecutionHost;
  private readonly task: Tasks[string];
  private readonly inputs: readonly unknown[];
  private index = 0;
  private size = 0;

  constructor(job: Job, task: Tasks[string], inputs: readonly unknown[], host: ExecutionHost) {
    this.job = job;
    this.kept = job.lends ? new KeptMemory() : undefined;
    this.host = host;
    this.task = task;
    this.inputs = inputs;
  }

  proceed(): void {
    while (this.index < this.inputs.length)
      if (!(this.host.inFreshContext(() => this.callTask() && this.cleanUp()) && this.endTask())) return;
    this.host.onEnd(this);
  }

  private callTask(): boolean {
    const task = this.task;
    this.host.admission.noteTask();
    try {
      const result = task(this.inputs[this.index], this.job.beginTask(), this.joinTeam());
      if (isThenable(result) || this.job.kind === STREAM) {
        this.job.noteAwaiting();
        void this.awaitTask(result);
        return false;
      }
      this.succeed(result);
    } catch (error) {
      this.fail(error);
    }
    return true;
  }

  /** Outside `parallel`, a task that declares two parameters gets none. It may have a third with a default of its own. */
  private joinTeam(): TaskTeam | undefined {
    const { job } = this;
    if (!job.isInTeam && this.task.length === 2) return undefined;
    job.member = this.host.memberFor(job);
    return new TeamView(job.member);
  }

  private async awaitTask(pending: unknown): Promise<void> {
    const { job } = this;
    const host = this.host;
    try {
      let result = isThenable(pending) ? await pending : pending;
      if (job.kind === STREAM) {
        result = await sendParts(job, result, (part) =>
          host.replies.sendPart(job.ticket, host.encode(job, PART, Message.take(), part)),
        );
      }
      this.succeed(result);
    } catch (error) {
      this.fail(error);
    }
    if (this.cleanUp() && this.endTask()) this.proceed();
  }

  private succeed(result: unknown): void {
    this.job.member?.leave();
    this.host.encode(this.job, RESULT, this.message, result);
    this.reply = RESULT;
  }

  private fail(error: unknown): void {
    this.job.member?.fail();
    encodeThrown(this.message, error, this.host.copying);
    this.reply = FAILURE;
  }

  private cleanUp(): boolean {
    try {
      const cleaning = this.job.endTask(this.kept);
      if (cleaning === undefined) return true;
      this.job.noteAwaiting();
      void this.awaitCleanups(cleaning);
      return false;
    } catch (error) {
      this.failCleanup(error);
      return true;
    }
  }

  private async awaitCleanups(cleaning: Promise<void>): Promise<void> {
    try {
      await cleaning;
    } catch (error) {
      this.failCleanup(error);
    }
    if (this.endTask()) this.proceed();
  }

  private failCleanup(error: unknown): void {
    if (this.reply === FAILURE || this.job.aborted) {
      this.host.notifier.reportError(error, `the cleanups of task "${this.job.name}"`);
    } else {
      this.message.clear();
      this.fail(error);
    }
  }

  /** Moves on to the next input, or past the last. False if the worker is exiting, and so sends no reply. */
  private endTask(): boolean {
    const { job } = this;
    const host = this.host;
    job.endVisits(this.index++);
    if (host.isClosed) {
      this.message.recycle();
      return false;
    }
    if (job.member?.arrays?.holdsMemory) this.endArrays(job.member.arrays);
    if (job.kind !== BATCH || this.reply === FAILURE || !this.sendItem()) this.index = this.inputs.length;
    return true;
  }

  /** Other members may still use them, and only the master knows when all have ended. */
  private endArrays(arrays: TeamArrays): void {
    if (this.job.isInTeam) this.kept ??= new KeptMemory();
    try {
      arrays.end(this.job, this.kept);
    } catch (error) {
      this.failCleanup(error);
    }
  }

  /** At once, so that a death later in the batch does not lose it. Returns whether the batch may go on. */
  private sendItem(): boolean {
    const { job } = this;
    this.size += this.host.replies.write(ITEM, job.ticket, 0, this.message);
    this.message = Message.take();
    this.reply = DONE;
    this.load = Math.max((clock.now() - job.beganAt) / ms.BATCH, this.size);
    return this.load < 1 && this.host.admission.mayBegin('item') && !job.aborted;
  }
}
