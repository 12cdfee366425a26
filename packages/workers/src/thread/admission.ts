import { loadV8 } from '../builtins.js';
import { BROADCAST, FULL, RETIRING, type Setup } from '../protocol/messages.js';
import type { WorkerCycle } from '../protocol/module.js';
import type { Replies } from './replies.js';

/** A call from the queue, one that is its own (a broadcast, or a claim whose parcel has come), or a batch's next input. */
type Work = 'call' | 'own' | 'item';

/** May this worker begin work? Only this class says so. */
export class Admission {
  /** How many calls from the queue it may have at once. The master sets it. */
  allowance = 0;
  /** How many it has claimed, mod 2^32, and how many of those it has not answered. */
  claims = 0;
  calls = 0;
  /** Whether it has claimed a call whose parcel is still to come. */
  isFetching = false;
  /** How many answers wait for their output. */
  flushing = 0;
  readonly #setup: Setup;
  readonly #cycle: WorkerCycle;
  readonly #replies: Replies;
  readonly #externalAtStart: number;
  #tasks = 0;
  #isRetiring = false;
  #isDamaged = false;

  constructor(setup: Setup, cycle: WorkerCycle, replies: Replies) {
    this.#setup = setup;
    this.#cycle = cycle;
    this.#replies = replies;
    this.#externalAtStart = setup.maxMemory === Infinity ? 0 : loadV8().getHeapStatistics().external_memory;
  }

  /** Whether it would claim a call, at the latest once the master has caught up with its answers. */
  get hasRoom(): boolean {
    return this.calls < this.allowance && !this.#isRetiring && !this.isFetching;
  }

  mayBegin(work: Work): boolean {
    // A finished call still needs the thread, which any work could block.
    if (this.#isDamaged || this.flushing > 0 || this.#replies.isBackedUp) return false;
    if (work === 'call') return this.hasRoom && this.#replies.allowsMore();
    if (work === 'own') return true;
    return !this.#isRetiring && this.#tasks + Number(this.isFetching) < this.#setup.maxTasks;
  }

  noteClaim(): void {
    this.calls++;
    this.claims = (this.claims + 1) | 0;
  }

  noteTask(): void {
    if (++this.#tasks >= this.#setup.maxTasks) this.#retire();
  }

  /** Before a job's last reply. */
  noteEnd(kind: number): void {
    if (kind !== BROADCAST) this.calls--;
    if (this.#setup.maxMemory === Infinity) return;
    const { used_heap_size: javaScript, external_memory: external } = loadV8().getHeapStatistics();
    const gained = Math.max(external - this.#externalAtStart, 0);
    if (javaScript + gained + this.#cycle.pool.heap.stats().used > this.#setup.maxMemory) this.#retire();
  }

  /** For when leases have filled its heap. Its calls would fail at once, and so it would take most of the queue. */
  noteFull(): void {
    if (this.allowance > 0) this.#replies.signal(FULL, 0);
    this.allowance = 0;
  }

  /** For when its heap cannot be trusted. */
  noteDamage(): void {
    this.#isDamaged = true;
    this.allowance = 0;
  }

  #retire(): void {
    if (!this.#isRetiring) this.#replies.signal(RETIRING, 0);
    this.#isRetiring = true;
  }
}
