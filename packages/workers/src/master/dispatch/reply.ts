// What the replies of one worker mean for their calls.

import type { Tenure } from '@cyclepool/core/internal';
import type { SharedView } from '../../codec/binaries.js';
import { decode } from '../../codec/decode.js';
import { notCloneable } from '../../codec/errors.js';
import type { Rules } from '../../codec/format.js';
import { BATCH, DONE, FAILURE, FULL_LOAD, ITEM, LOAN, PART, subjectOf } from '../../protocol/messages.js';
import type { Records } from '../../transport/records.js';
import type { Leases } from '../memory/leases.js';
import type { Meter } from '../metrics/meter.js';
import type { Batch } from '../results/batch.js';
import { Failure } from '../results/failure.js';
import type { Call } from './call.js';

export interface ReplyHost {
  readonly meter: Meter;
  readonly leases: Pick<Leases, 'count' | 'open'>;
  release(loan: number): void;
  /** Tells of a failure that rejects no call. */
  report(where: string, error: unknown): void;
}

/** Reads the reply that `records` has loaded. */
export class ReplyReader {
  readonly #records: Records;
  readonly #heaps: Rules['heaps'];
  readonly #host: ReplyHost;

  constructor(records: Records, heaps: Rules['heaps'], host: ReplyHost) {
    this.#records = records;
    this.#heaps = heaps;
    this.#host = host;
  }

  /** For a reply that ends its call: a result, a lease, a batch's load or a Failure. */
  readOutcome(call: Call, reply: number): unknown {
    const { view, end } = this.#records.reader;
    const items = call.kind === BATCH && !call.isSettled ? (call.input as Batch).results.length : 0;
    const tasks = reply === DONE ? items : items + 1;
    call.noteEnd(view.getFloat64(end - 16, true), view.getFloat64(end - 8, true), tasks);
    return reply === DONE ? this.#records.argument / FULL_LOAD : this.#readValue(call, reply);
  }

  /** For a reply that does not end its call: a batch's item, a stream's part, or progress. */
  readInterim(call: Call, reply: number): void {
    const outcome = this.#readValue(call, reply);
    if (reply === ITEM) {
      this.#host.meter[outcome instanceof Failure ? 'failed' : 'completed']++;
      (call.input as Batch).add(outcome);
    } else if (reply === PART) {
      call.extras?.receiver?.receive(outcome, this.#records.argument);
    } else {
      const report = (error: unknown): void => this.#host.report(`onProgress of task "${call.task}"`, error);
      if (outcome instanceof Failure) call.extras?.progress?.fail(outcome.thrown, report);
      else call.extras?.progress?.deliver(outcome, call, report);
    }
  }

  #readValue(call: Call, reply: number): unknown {
    const { reader, argument } = this.#records;
    const views: SharedView[] | undefined = reply === LOAN ? [] : undefined;
    const visits: Tenure[] | undefined = views && [];
    let value: unknown;
    try {
      value = decode(reader, this.#heaps, views, visits);
    } catch (cause) {
      if (reply === LOAN) this.#host.release(argument);
      return new Failure(notCloneable(subjectOf(reply, call.task), cause), 'shared');
    }
    if (reply === FAILURE) return new Failure(value, 'own');
    return views === undefined
      ? value
      : this.#host.leases.open(argument, reader.counts(), value, views, visits as Tenure[]);
  }
}
