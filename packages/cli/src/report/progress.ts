import { say } from './publish.js';

/** Says on standard error which measurement is under way. On a terminal it keeps to one line. */
export class Progress {
  readonly #total: number;
  #started = 0;

  constructor(total: number) {
    this.#total = total;
  }

  start(label: string): void {
    const { stderr } = process;
    const line = `[${++this.#started}/${this.#total}] ${label}`;
    say(stderr.isTTY ? `\r\x1b[K${line.slice(0, (stderr.columns || 80) - 1)}` : `${line}\n`);
  }

  skip(): void {
    this.#started++;
  }

  /** A line that stays. */
  note(sentence: string): void {
    this.clear();
    say(`${sentence}\n`);
  }

  clear(): void {
    if (process.stderr.isTTY) say('\r\x1b[K');
  }
}
