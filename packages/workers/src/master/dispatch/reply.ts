// What the replies of one worker mean for their calls.

import type { Spans, Tenure } from '@cyclepool/core/internal';
import type { SharedView } from '../../codec/binaries.js';
import { decode } from '../../codec/decode.js';
import { notCloneable } from '../../codec/errors.js';
import type { Rules } from '../../codec/rules.js';
import * as protocol from '../../protocol/messages.js';
import type { RingReader } from '../../transport/ring.js';
import type { Leases } from '../memory/leases.js';
import type { Meter } from '../metrics/meter.js';
import type { Batch } from '../results/batch.js';
import { Failure } from '../results/failure.js';
import { type Call, dropOutcome } from './call.js';
import type { CallQueue } from './call-queue.js';

export interface ReplyHost {
  readonly meter: Meter;
  readonly leases: Leases;
  /** Tells of a failure that rejects no call. */
  report(where: string, error: unknown): void;
}

export class ReplyReader {
  /** How many tasks the worker has run. */
  tasks = 0;
  /** How many calls it has answered, broadcasts aside, mod 2^32. */
  answered = 0;
  /** Whether it ever began a call. */
  wasUsed = false;
  /** The outcomes of calls whose output has yet to reach the master. */
  readonly printing = new Map<Call, unknown>();
  readonly ring: RingReader;
  readonly #heaps: Rules['heaps'];
  readonly #queue: CallQueue;
  readonly #host: ReplyHost;

  constructor(ring: RingReader, heaps: Rules['heaps'], queue: CallQueue, host: ReplyHost) {
    this.ring = ring;
    this.#heaps = heaps;
    this.#queue = queue;
    this.#host = host;
  }

  /** For the record that the ring has loaded. */
  read(): void {
    const call = this.#queue.callWith(this.ring.id);
    const reply = this.ring.kind & protocol.KIND_MASK;
    this.wasUsed = true;
    if (reply <= protocol.DONE) {
      const outcome = this.#readOutcome(call, reply);
      if (call.kind !== protocol.BROADCAST) this.answered = (this.answered + 1) | 0;
      if ((this.ring.kind & protocol.PRINTED) !== 0) this.printing.set(call, outcome);
      else this.#conclude(call, outcome);
    } else if (reply === protocol.FLUSHED) {
      const outcome = this.printing.get(call);
      this.printing.delete(call);
      this.#conclude(call, outcome);
    } else {
      this.#readInterim(call, reply);
    }
  }

  /** For a call that fails before its output has come. Its result would pin memory until then. */
  dropHeldOutcome(call: Call): void {
    if (!this.printing.has(call)) return;
    dropOutcome(this.printing.get(call));
    this.printing.set(call, undefined);
  }

  #conclude(call: Call, outcome: unknown): void {
    this.#queue.freeTicket(call);
    call.conclude(outcome);
  }

  /** For a reply that ends its call: a result, a lease, a batch's load or a Failure. */
  #readOutcome(call: Call, reply: number): unknown {
    const { view, end } = this.ring.reader;
    const items = call.kind === protocol.BATCH && !call.isSettled ? (call.input as Batch).results.length : 0;
    const own = reply === protocol.DONE ? 0 : 1;
    this.tasks += own;
    call.noteEnd(view.getFloat64(end - 16, true), view.getFloat64(end - 8, true), items + own);
    return reply === protocol.DONE ? this.ring.argument / protocol.FULL_LOAD : this.#readValue(call, reply);
  }

  /** For a reply that does not end its call: a batch's item, a stream's part, or progress. */
  #readInterim(call: Call, reply: number): void {
    const outcome = this.#readValue(call, reply);
    if (reply === protocol.ITEM) {
      this.tasks++;
      this.#host.meter[outcome instanceof Failure ? 'failed' : 'completed']++;
      (call.input as Batch).add(outcome);
    } else if (reply === protocol.PART) {
      call.extras?.receiver?.receive(outcome, this.ring.argument);
    } else {
      const report = (error: unknown): void => this.#host.report(`onProgress of task "${call.task}"`, error);
      if (outcome instanceof Failure) call.extras?.progress?.fail(outcome.thrown, report);
      else call.extras?.progress?.deliver(outcome, call, report);
    }
  }

  #readValue(call: Call, reply: number): unknown {
    const { reader, kind, argument } = this.ring;
    const hasLoan = (kind & protocol.WITH_LOAN) !== 0;
    const views: SharedView[] | undefined = hasLoan && call.lends ? [] : undefined;
    const visits: Tenure[] | undefined = views && [];
    let outcome: unknown;
    let spans: Spans | undefined;
    try {
      const value = decode(reader, this.#heaps, views, visits);
      outcome = reply === protocol.FAILURE ? new Failure(value, 'own') : value;
      if (hasLoan) spans = reader.counts();
    } catch (cause) {
      outcome = new Failure(notCloneable(protocol.subjectOf(reply, call.task), cause), 'shared');
    }
    if (!hasLoan) return outcome;
    const { leases } = this.#host;
    const loan = leases.addLoan(argument, spans ?? []);
    call.extras?.team?.hold(loan);
    if (views !== undefined && !(outcome instanceof Failure))
      return leases.open(loan, outcome, views, visits as Tenure[]);
    loan.unpin();
    return outcome;
  }
}
