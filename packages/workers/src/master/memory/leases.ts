import type { Place, Spans, Tenure } from '@cyclepool/core/internal';
import type { SharedView } from '../../codec/binaries.js';
import { Message } from '../../codec/message.js';
import { type Lease, OpenLease } from './lease.js';
import { type OwnedHeap, Owner, type OwnerTable, unpinAll } from './owners.js';

export interface LeasesHost {
  /** Nothing shows the loan any more. */
  release(loan: number, spans: Spans): void;
  /** The heap's count has changed. One pin is the worker's own, until `close`. */
  onPins(pins: number): void;
}

/** One worker's heap and its loans, in the table of owners. */
export class Leases {
  /** How many are not released. */
  count = 0;
  /** That of the whole heap. */
  readonly owner: Owner;
  readonly #table: OwnerTable;
  readonly #place: Place;
  readonly #host: LeasesHost;
  #heap: OwnedHeap | undefined;

  /** A lease may show what the worker has inherited, so its heap pins its `generation`. */
  constructor(table: OwnerTable, place: Place, generation: Owner, host: LeasesHost) {
    this.#table = table;
    this.#place = place;
    this.#host = host;
    this.owner = new Owner(generation, (pins) => {
      if (pins === 0 && this.#heap !== undefined) table.removeHeap(place);
      host.onPins(pins);
    });
  }

  /** For when the worker has built its heap. */
  enter(): void {
    this.#heap = this.#table.addHeap(this.#place, [this.owner]);
  }

  /** `spans` are its memory. The caller has its one pin. */
  addLoan(id: number, spans: Spans): Owner {
    const heap = this.#heap as OwnedHeap;
    const loan = new Owner(this.owner, (pins) => {
      if (pins > 0) return;
      this.#table.removeLoan(heap, spans);
      this.#host.release(id, spans);
    });
    this.#table.addLoan(heap, spans, loan);
    return loan;
  }

  /** It takes over the loan's pin. `views` are those of shared memory in the value, and `visits` end with the lease. */
  open<T>(loan: Owner, value: T, views: SharedView[], visits: Tenure[]): Lease<T> {
    const pins = this.#table.pin(views, [loan]);
    this.count++;
    return new OpenLease(value, () => {
      for (const visit of visits) visit.end('its lease is released');
      this.count--;
      unpinAll(pins);
    });
  }

  /** For when the worker's thread has ended. */
  close(): void {
    this.owner.unpin();
  }
}

/** The message of a RELEASE in debug mode. */
export function copyOfSpans({ buffer }: Place, spans: Spans): Message {
  const message = Message.take();
  const bytes = new Uint8Array(buffer);
  for (let i = 0; i < spans.length; i += 2) {
    message.count(spans[i]);
    message.count(spans[i + 1]);
    message.raw(bytes, spans[i], spans[i] + spans[i + 1]);
  }
  return message;
}
