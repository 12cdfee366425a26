// Calls with checked results, amid faults.
/// <reference lib="es2024.sharedmemory" />

import type { Lease, Master } from 'cyclepool';
import { seeded } from '../random.js';
import type soak from './module.js';
import { type Death, lengthFor } from './module.js';

const LANES = 32;
/** So many leases stay open, across whatever happens, before the oldest is checked again and released. */
const HELD_LEASES = 200;
const DEATHS: Death[] = ['exception', 'rejection', 'exit', 'late exception'];

export interface Plan {
  calls: number;
  faults: number;
  seed: number;
}

export class Storm {
  /** Calls and reloads. */
  made = 0;
  settled = 0;
  wrong = 0;
  readonly faults = { crashes: 0, terminations: 0, aborts: 0, reloads: 0 };
  readonly #master: Master<typeof soak>;
  readonly #plan: Plan;
  readonly #random: (bound: number) => number;
  readonly #held: { n: number; lease: Lease<Int32Array> }[] = [];
  /** A crash after its call has ended may take one bystander with it. */
  #excuses = 0;

  constructor(master: Master<typeof soak>, plan: Plan) {
    this.#master = master;
    this.#plan = plan;
    this.#random = seeded(plan.seed);
  }

  async run(onCall: (n: number) => void): Promise<void> {
    const { calls, faults } = this.#plan;
    const moments = Array.from({ length: faults }, () => this.#random(calls)).sort((a, b) => b - a);
    const pending: Promise<void>[] = [];
    let next = 0;
    const lane = async (): Promise<void> => {
      while (next < calls) {
        const n = next++;
        onCall(n);
        for (; moments.at(-1) === n; moments.pop()) pending.push(this.#fault());
        await this.#work(n);
      }
    };
    await Promise.all(Array.from({ length: LANES }, lane));
    await Promise.all(pending);
  }

  /** Checks and releases all but the newest `keep` leases. */
  releaseLeases(keep: number): void {
    for (const { n, lease } of this.#held.splice(0, this.#held.length - keep)) {
      this.#check(n, lease.value);
      lease.release();
    }
  }

  #check(n: number, result: Int32Array): void {
    if (result.length !== lengthFor(n) || result.some((value) => value !== n))
      this.#complain(`call ${n} has a wrong result`);
  }

  #complain(...what: unknown[]): void {
    if (++this.wrong <= 10) console.error(...what);
  }

  async #track<T>(call: Promise<T>): Promise<T> {
    this.made++;
    try {
      return await call;
    } finally {
      this.settled++;
    }
  }

  async #work(n: number): Promise<void> {
    try {
      if (n % 7 !== 0) return this.#check(n, await this.#track(this.#master.run('work', n)));
      this.#held.push({ n, lease: await this.#track(this.#master.borrow('work', n)) });
      this.releaseLeases(HELD_LEASES);
    } catch (error) {
      if (!this.#isExcused(error)) this.#complain(`call ${n} failed:`, error);
    }
  }

  #isExcused(error: unknown): boolean {
    return (error as { code?: string }).code === 'ERR_WORKER_DIED' && this.#excuses-- > 0;
  }

  async #expect(call: Promise<unknown>, expected: string): Promise<void> {
    const outcome = await this.#track(call).then(
      () => 'success',
      (error) => error,
    );
    if ((outcome.code ?? outcome) !== expected && !this.#isExcused(outcome))
      this.#complain(`expected ${expected}, got`, outcome);
  }

  async #fault(): Promise<void> {
    const kind = (['crashes', 'terminations', 'aborts', 'reloads'] as const)[this.#random(4)];
    this.faults[kind]++;
    if (kind === 'reloads') return this.#expect(this.#master.reload(), 'success');
    if (kind === 'crashes') {
      const how = DEATHS[this.#random(DEATHS.length)];
      if (how === 'late exception') this.#excuses++;
      return this.#expect(
        this.#master.run('die', how),
        how === 'late exception' ? 'success' : 'ERR_WORKER_DIED',
      );
    }
    const began = new Int32Array(new SharedArrayBuffer(4));
    const controller = new AbortController();
    const whileQueued = kind === 'aborts' && this.#random(2) === 0;
    const call = this.#expect(
      this.#master.run(kind === 'aborts' ? 'wait' : 'spin', began, { signal: controller.signal }),
      'aborted',
    );
    if (!whileQueued) await Promise.race([call, Atomics.waitAsync(began, 0, 0).value]);
    controller.abort('aborted');
    return call;
  }
}
