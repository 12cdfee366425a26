import { STREAM_WINDOW } from '../../protocol/messages.js';

/** Credit goes back in steps of this, so that the task can go on while the reader has more. */
const CREDIT_STEP = STREAM_WINDOW / 4;

/** Neighbouring parts, and what they cost their task. */
interface Run {
  readonly values: unknown[];
  cost: number;
}

/** The parts of a stream that have arrived, and have not been read. */
export class Parts {
  /** Gives the task credit, for as long as its call lasts. */
  pay: ((credit: number) => void) | undefined = undefined;
  /** Set at a part that cannot be read. None after it may reach the reader. */
  isBroken = false;
  readonly #onPart: () => void;
  readonly #runs: Run[] = [];
  /** The cost of the runs that were taken, and not yet paid for. */
  #owed = 0;

  constructor(onPart: () => void) {
    this.#onPart = onPart;
  }

  add(value: unknown, cost: number): void {
    let run = this.#runs.at(-1);
    if (run === undefined || run.cost >= CREDIT_STEP) {
      run = { values: [], cost: 0 };
      this.#runs.push(run);
      this.#onPart();
    }
    run.values.push(value);
    run.cost += cost;
  }

  /** The next run, if there is one. Those that were taken before count as read. */
  take(): unknown[] | undefined {
    if (this.#owed >= CREDIT_STEP) {
      this.pay?.(this.#owed);
      this.#owed = 0;
    }
    const run = this.#runs.shift();
    this.#owed += run?.cost ?? 0;
    return run?.values;
  }
}
