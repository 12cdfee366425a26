import { CELL_COUNT, cellOf, FIRST_NUMBER, IN_PARCEL, TICKET_COUNT } from '../../transport/layout.js';
import { QueueWriter } from '../../transport/queue.js';
import { openBroadcast, type Tickets } from '../../transport/tickets.js';
import { Backlog } from './backlog.js';
import type { Call, CallHolder } from './call.js';
import { TicketTable } from './ticket-table.js';

/** What is left to the link of the worker that has claimed a call. */
export type Claimer = Required<Omit<CallHolder, 'remove' | 'hasBegun'>>;

/**
 * The master's side of a generation's queue, and the backlog before it. It gives out all tickets, and holds a call
 * until that settles or its worker is dismissed. Which worker has a call, only the ticket says.
 */
export class CallQueue implements CallHolder {
  /** How many calls it holds, whether they have begun or not. */
  size = 0;
  readonly backlog: Backlog = new Backlog(() => this.writer.masterBell.ring());
  readonly writer: QueueWriter;
  readonly tickets: Tickets;
  readonly #claimerWith: (claimer: number) => Claimer | undefined;
  readonly #table = new TicketTable();
  /** By ticket: its call's number. */
  readonly #numbers: number[] = [];
  /** By cell: the call, unless it is known that no worker will read its record any more. */
  readonly #unread: (Call | undefined)[] = new Array(CELL_COUNT).fill(undefined);
  /** No call before this number is unread. */
  #oldest = FIRST_NUMBER;
  #nextBroadcast = FIRST_NUMBER;
  /** How many calls at the tail have a preferred worker. */
  #preferredRun = 0;

  constructor(buffer: SharedArrayBuffer, claimerWith: (claimer: number) => Claimer | undefined) {
    this.writer = new QueueWriter(buffer);
    this.tickets = this.writer.tickets;
    this.#claimerWith = claimerWith;
  }

  get hasFreeTicket(): boolean {
    return this.#table.calls.length < TICKET_COUNT;
  }

  get hasTicketsOut(): boolean {
    return this.#table.calls.length > 0;
  }

  /** Whether any call has not begun. */
  get hasWaiting(): boolean {
    return this.backlog.size > 0 || this.#findOldest(true) !== this.writer.tail;
  }

  /** The oldest of those that still needs a worker. One that was aborted after its claim stays until its worker answers. */
  get firstWaiting(): Call | undefined {
    for (let number = this.#findOldest(true); number !== this.writer.tail; number = (number + 1) | 0) {
      const call = this.#unread[cellOf(number)];
      if (call !== undefined && !call.isSettled && !this.hasBegun(call)) return call;
    }
    return this.backlog.first;
  }

  /** Whether each unclaimed call has a preferred worker. If not, one that is preferred next might take such a call. */
  get hasOnlyPreferred(): boolean {
    return this.writer.length <= this.#preferredRun;
  }

  /** The call at the head of the queue, unless that has been withdrawn. */
  get firstUnclaimed(): Call | undefined {
    const { length, tail } = this.writer;
    return length > 0 ? this.#unread[cellOf(tail - length)] : undefined;
  }

  callWith(ticket: number): Call {
    return this.#table.get(ticket) as Call;
  }

  /** In no order. It changes as they settle. */
  get callsWithTickets(): readonly Call[] {
    return this.#table.calls;
  }

  /** Those that this worker has claimed, oldest first. */
  claimedBy(claimer: number): Call[] {
    const calls = this.#table.calls.filter(({ ticket }) => this.tickets.claimer(ticket) === claimer);
    return calls.sort((a, b) => a.madeAt - b.madeAt);
  }

  numberOf({ ticket }: Call): number {
    return this.#numbers[ticket];
  }

  /** The call that got this ticket and this number, if it still has them. */
  find(ticket: number, number: number): Call | undefined {
    return this.#numbers[ticket] === number ? this.#table.get(ticket) : undefined;
  }

  /** Where a message of this length fits, or -1. */
  findRoom(length: number): number {
    const offset = this.writer.findRoom(length, this.#findOldest(false));
    return offset >= 0 ? offset : this.writer.findRoom(length, this.#findOldest(true));
  }

  /** Moves the backlog's first call to the room that was found for it. It needs a free ticket. */
  push(call: Call, offset: number, isParcel: boolean, preferred: number): void {
    const { message, recordKind } = call;
    const { tail } = this.writer;
    this.backlog.remove(call);
    call.holder = this;
    this.size++;
    this.#issueTicket(call, tail);
    this.#unread[cellOf(tail)] = call;
    this.#preferredRun = preferred === 0 ? 0 : Math.min(this.#preferredRun + 1, CELL_COUNT);
    if (isParcel) {
      this.writer.push(offset, recordKind | IN_PARCEL, call.ticket, preferred, undefined);
    } else {
      this.writer.push(offset, recordKind, call.ticket, preferred, message);
      call.message = undefined;
      message?.recycle();
    }
  }

  /** Gives a broadcast's call an open ticket, and returns that ticket's word. */
  openBroadcast(call: Call): number {
    const open = openBroadcast(this.#nextBroadcast);
    this.#nextBroadcast = (this.#nextBroadcast + 1) | 0;
    // No call that is still in the queue, or will be, has this number.
    this.#issueTicket(call, (this.writer.tail + 2 ** 31) | 0);
    this.tickets.open(call.ticket, open);
    return open;
  }

  /** For when no worker can answer for the call any more. */
  freeTicket(call: Call): void {
    this.releaseRecord(call);
    this.#table.free(call);
  }

  /** For a call whose record no worker will read any more, and that will not go back to the backlog with it. */
  releaseRecord(call: Call): void {
    const cell = cellOf(this.#numbers[call.ticket]);
    if (this.#unread[cell] === call) this.#unread[cell] = undefined;
  }

  remove(call: Call): void {
    call.holder = undefined;
    this.size--;
  }

  withdraw(call: Call): void {
    if (!this.#close(call)) {
      this.#claimerOf(call)?.withdraw(call);
      return;
    }
    this.freeTicket(call);
    // Exactly, or a busy worker would take this call for its next, and not say with its reply that it has room.
    this.writer.skipTo(this.#findOldest(true));
    this.backlog.withdraw(call);
  }

  hasBegun({ ticket }: Call): boolean {
    return this.tickets.hasBegun(ticket);
  }

  isReplyWaiting(call: Call): boolean {
    return this.#claimerOf(call)?.isReplyWaiting(call) === true;
  }

  addCredit(call: Call, credit: number): void {
    this.#claimerOf(call)?.addCredit(call, credit);
  }

  /** Moves the calls that nobody has claimed to the backlog. Newest first, so that none is claimed out of turn. */
  recall(): void {
    for (let number = this.writer.tail; number !== this.#oldest; ) {
      number = (number - 1) | 0;
      const call = this.#unread[cellOf(number)];
      if (call !== undefined && this.#close(call)) this.#putBack(call);
    }
  }

  /** For a call whose worker has died before it began. It keeps its place. False if what it moved has gone. */
  retry(call: Call): boolean {
    if (this.#unread[cellOf(this.numberOf(call))] !== call) return false;
    this.recall();
    this.#putBack(call);
    return true;
  }

  /** The same for a living worker that has claimed a call, unless it has got the parcel. */
  revoke(call: Call, worker: number): boolean {
    if (call.message === undefined || !this.tickets.revoke(call.ticket, worker)) return false;
    call.revocations++;
    this.releaseRecord(call);
    this.#table.put(call.placeholder());
    this.recall();
    call.holder?.remove(call);
    this.backlog.putBack(call);
    this.writer.masterBell.ring();
    return true;
  }

  #putBack(call: Call): void {
    call.message ??= this.writer.messageOf(this.numberOf(call));
    this.freeTicket(call);
    call.holder?.remove(call);
    this.backlog.putBack(call);
  }

  /** False if a worker has claimed it. */
  #close({ ticket }: Call): boolean {
    if (!this.tickets.withdraw(ticket)) return false;
    // Workers may be holding back for it.
    this.tickets.notify(ticket);
    return true;
  }

  #claimerOf({ ticket }: Call): Claimer | undefined {
    return this.#claimerWith(this.tickets.claimer(ticket));
  }

  #issueTicket(call: Call, number: number): void {
    this.#table.issue(call);
    this.#numbers[call.ticket] = number;
  }

  /** To be exact it reads tickets, which is slow while workers write them. */
  #findOldest(isExact: boolean): number {
    for (; this.#oldest !== this.writer.tail; this.#oldest = (this.#oldest + 1) | 0) {
      const call = this.#unread[cellOf(this.#oldest)];
      if (call === undefined) continue;
      if (!isExact || !this.tickets.hasBegun(call.ticket)) break;
      this.releaseRecord(call);
    }
    return this.#oldest;
  }
}
