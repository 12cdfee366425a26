import { ON_DEMAND } from '../../protocol/messages.js';
import { FIRST_NUMBER, TICKET_COUNT } from '../../transport/layout.js';
import { QueueWriter } from '../../transport/queue.js';
import type { Tickets } from '../../transport/tickets.js';
import { CallList } from './backlog.js';
import type { Call } from './call.js';

/** A worker, as one that takes calls from the queue. */
export interface Claimer {
  /** Takes the call over from the queue. */
  adopt(call: Call): void;
  /** Tells it that a call which it has claimed is aborted. */
  interrupt(call: Call): void;
}

export interface QueueHost {
  claimerIn(slot: number): Claimer;
  /** A call has left the queue without a worker. */
  onWithdrawal(): void;
}

/**
 * The master's side of a generation's queue. It has the tickets of all calls that workers can see, and holds
 * those in the queue until it has noticed which worker began them.
 */
export class SharedQueue extends CallList {
  readonly writer: QueueWriter;
  readonly tickets: Tickets;
  /** For the next call that is sent to one worker. All workers share it, as they share the tickets. */
  nextDirect: number = FIRST_NUMBER;
  readonly #host: QueueHost;
  /** These two are by ticket. */
  readonly #calls: (Call | undefined)[] = [];
  readonly #numbers: number[] = [];
  /** The last one freed is used first, so that few are ever touched. */
  readonly #freeTickets: number[] = [];

  constructor(buffer: SharedArrayBuffer, host: QueueHost) {
    super();
    this.writer = new QueueWriter(buffer);
    this.tickets = this.writer.tickets;
    this.#host = host;
  }

  get hasFreeTicket(): boolean {
    return this.#freeTickets.length > 0 || this.#calls.length < TICKET_COUNT;
  }

  get hasTicketsOut(): boolean {
    return this.#freeTickets.length < this.#calls.length;
  }

  issueTicket(call: Call): void {
    call.ticket = this.#freeTickets.pop() ?? this.#calls.length;
    this.#calls[call.ticket] = call;
    this.#numbers[call.ticket] = this.writer.tail;
  }

  freeTicket({ ticket }: Call): void {
    this.#calls[ticket] = undefined;
    this.#freeTickets.push(ticket);
  }

  callWith(ticket: number): Call {
    return this.#calls[ticket] as Call;
  }

  callsWithTickets(): Call[] {
    return this.#calls.filter((call) => call !== undefined);
  }

  /** Moves a call here from `from`, if there is room for its record. It needs a free ticket. */
  offer(call: Call, order: number, from: CallList): boolean {
    this.issueTicket(call);
    const fits = this.#write(call, order) || (this.handOverBegun() && this.#write(call, order));
    if (fits) {
      from.remove(call);
      this.push(call);
    } else {
      this.freeTicket(call);
    }
    return fits;
  }

  /** Gives the calls at the front that have begun to their workers, which frees their room. True if there were any. */
  handOverBegun(): boolean {
    const { size } = this;
    while (this.first !== undefined && this.tickets.hasBegun(this.first.ticket)) this.handOver(this.first);
    return this.size < size;
  }

  /** For a worker that claims no more. */
  handOverClaimed(slot: number): void {
    for (const call of this.newestFirst())
      if (this.tickets.claimer(call.ticket) === slot) this.handOver(call);
  }

  handOver(call: Call): void {
    this.remove(call);
    this.#host.claimerIn(this.tickets.claimer(call.ticket)).adopt(call);
  }

  withdraw(call: Call): void {
    if (!this.#takeBack(call)) {
      this.#host.claimerIn(this.tickets.claimer(call.ticket)).interrupt(call);
      return;
    }
    call.fail();
    this.#host.onWithdrawal();
  }

  /** Moves the calls that nobody has claimed to the front of `backlog`. */
  recall(backlog: CallList): void {
    for (const call of this.newestFirst()) if (this.#takeBack(call)) backlog.unshift(call);
  }

  #takeBack(call: Call): boolean {
    if (!this.tickets.withdraw(call.ticket)) return false;
    this.remove(call);
    this.freeTicket(call);
    this.writer.skipTo(this.#oldest());
    return true;
  }

  #write(call: Call, order: number): boolean {
    const message = (order & ON_DEMAND) === 0 ? call.message : undefined;
    if (!this.writer.push(order, call.ticket, message, this.#oldest())) return false;
    if (message !== undefined) call.takeMessage().recycle();
    return true;
  }

  #oldest(): number {
    return this.first === undefined ? this.writer.tail : this.#numbers[this.first.ticket];
  }
}
