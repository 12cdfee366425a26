import { isSameHeap, type Spans, spansHold, type Tenure } from '@cyclepool/core/internal';
import { type Lease, OpenLease } from './lease.js';

/** The memory of one borrowing call. Its own lease pins it, and so does whatever else shows a part of it. */
interface Loan {
  readonly id: number;
  readonly spans: Spans;
  pins: number;
}

export interface LeasesHost {
  /** Nothing shows the loan any more. */
  release(loan: number): void;
  /** Whether anything shows the heap has changed. */
  onPinned(isPinned: boolean): void;
}

/** What keeps one worker's heap, and the loans in it, from being used again. */
export class Leases {
  /** How many of the worker's own leases are not released. */
  count = 0;
  readonly #heap: SharedArrayBuffer;
  readonly #host: LeasesHost;
  /** By id. */
  readonly #loans: (Loan | undefined)[] = [];
  #pins = 0;

  constructor(heap: SharedArrayBuffer, host: LeasesHost) {
    this.#heap = heap;
    this.#host = host;
  }

  get isPinned(): boolean {
    return this.#pins > 0;
  }

  /** `unpinOthers` lets go of the memory that the value shows outside its own loan. */
  open<T>(
    id: number,
    spans: Spans,
    value: T,
    visits: Tenure[],
    unpinOthers: (() => void) | undefined,
  ): Lease<T> {
    const loan = { id, spans, pins: 1 };
    this.#loans[id] = loan;
    this.count++;
    this.#pinHeap();
    return new OpenLease(value, () => {
      for (const visit of visits) visit.end('its lease is released');
      this.count--;
      this.#unpinLoan(loan);
      unpinOthers?.();
      this.#unpinHeap();
    });
  }

  /** If the buffer is this heap, pins it and the loans at these addresses. Returns the function that lets go. */
  pin(buffer: SharedArrayBuffer, addresses: readonly number[]): (() => void) | undefined {
    if (!isSameHeap(buffer, this.#heap)) return undefined;
    const loans = this.#loans.filter(
      (loan): loan is Loan =>
        loan !== undefined && addresses.some((address) => spansHold(loan.spans, address)),
    );
    for (const loan of loans) loan.pins++;
    this.#pinHeap();
    return () => {
      for (const loan of loans) this.#unpinLoan(loan);
      this.#unpinHeap();
    };
  }

  #unpinLoan(loan: Loan): void {
    if (--loan.pins > 0) return;
    this.#loans[loan.id] = undefined;
    this.#host.release(loan.id);
  }

  #pinHeap(): void {
    if (this.#pins++ === 0) this.#host.onPinned(true);
  }

  #unpinHeap(): void {
    if (--this.#pins === 0) this.#host.onPinned(false);
  }
}
