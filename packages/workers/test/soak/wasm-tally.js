import { TRAP_MESSAGE } from './order.js';

/** Among so many calls some have used a kernel, and among so many some have done so in each way. */
const CALLS_FOR_SOME = 500;
const CALLS_FOR_ALL_WAYS = 20_000;

/** Counts the calls of all lives that ran with `wasm: true`, and those that are known to have used a kernel. */
export class WasmTally {
  #calls = 0;
  #withWasm = 0;
  #withKernel = 0;
  #ways = { 'trees by run': 0, 'trees by borrow': 0, 'traps caught': 0, 'traps thrown': 0 };

  add(hasWasm, { kind, orders }, { ending, error }) {
    this.#calls++;
    if (hasWasm) this.#withWasm++;
    const isTrapped = error?.message === TRAP_MESSAGE;
    const done = ending === 'resolved' ? orders.filter(({ kernel }) => kernel !== undefined) : [];
    if (isTrapped || done.length > 0) this.#withKernel++;
    if (isTrapped) this.#ways['traps thrown']++;
    for (const { kernel, result } of done) {
      if (kernel.catchesTrap) this.#ways['traps caught']++;
      if (result.form === 'tree' && (kind === 'run' || kind === 'borrow')) this.#ways[`trees by ${kind}`]++;
    }
  }

  report(findings) {
    const ways = Object.entries(this.#ways);
    const line = `${this.#withWasm} of ${this.#calls} calls ran with wasm, and ${this.#withKernel} used a kernel: ${ways.map(([way, count]) => `${count} ${way}`).join(', ')}`;
    console.log(line);
    const least = this.#withKernel === 0 ? CALLS_FOR_SOME : CALLS_FOR_ALL_WAYS;
    if (this.#calls >= least && ways.some(([, count]) => count === 0)) findings.add('kernels unused', line);
  }
}
