import { TICKET_COUNT } from '../../transport/layout.js';

/** A ticket rests while this many others are used, so that the master and the workers write to different cache lines. */
const RESTING = 256;

/** The tickets that no call has. New ones are used only as needed, so that few are ever touched. */
export class FreeTickets {
  /** How many tickets calls have. */
  taken = 0;
  /** A ring of those that were given back, oldest first. */
  readonly #returned = new Uint16Array(TICKET_COUNT);
  #first = 0;
  #everUsed = 0;

  /** There must be one. */
  take(): number {
    const resting = this.#everUsed - this.taken++;
    if (resting < RESTING && this.#everUsed < TICKET_COUNT) return this.#everUsed++;
    const ticket = this.#returned[this.#first];
    this.#first = (this.#first + 1) % TICKET_COUNT;
    return ticket;
  }

  giveBack(ticket: number): void {
    this.#returned[(this.#first + this.#everUsed - this.taken--) % TICKET_COUNT] = ticket;
  }
}
