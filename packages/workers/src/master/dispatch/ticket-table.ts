import { TICKET_COUNT } from '../../transport/layout.js';
import type { Call } from './call.js';

/** A ticket rests while this many others are used, so that the master and the workers write to different cache lines. */
const RESTING = 256;

/** Which call has which ticket. New ones are used only as needed, so that few are ever touched. */
export class TicketTable {
  /** The calls that have one, in no order. */
  readonly calls: Call[] = [];
  /** By ticket: where its call is in that list. */
  readonly #positions = new Uint16Array(TICKET_COUNT);
  /** A ring of those that were given back, oldest first. */
  readonly #returned = new Uint16Array(TICKET_COUNT);
  #first = 0;
  #everUsed = 0;

  get(ticket: number): Call | undefined {
    const call = this.calls[this.#positions[ticket]];
    return call?.ticket === ticket ? call : undefined;
  }

  /** There must be a free one. */
  issue(call: Call): void {
    if (this.#everUsed - this.calls.length < RESTING && this.#everUsed < TICKET_COUNT) {
      call.ticket = this.#everUsed++;
    } else {
      call.ticket = this.#returned[this.#first];
      this.#first = (this.#first + 1) % TICKET_COUNT;
    }
    this.put(call, this.calls.length);
  }

  /** By default, in place of the call that has its ticket. */
  put(call: Call, position: number = this.#positions[call.ticket]): void {
    this.calls[position] = call;
    this.#positions[call.ticket] = position;
  }

  free({ ticket }: Call): void {
    this.#returned[(this.#first + this.#everUsed - this.calls.length) % TICKET_COUNT] = ticket;
    const last = this.calls.pop() as Call;
    if (last.ticket !== ticket) this.put(last, this.#positions[ticket]);
  }
}
