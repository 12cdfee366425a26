import { threads } from '../../builtins.js';
import { nextTurn } from '../../real-time.js';

/** The one thing of a master's that keeps the process alive. Its threads, ports and timers do not. */
export class KeepAlive {
  /** Only a master with `unref` has it. */
  readonly #isIdle: (() => boolean) | undefined;
  /** A timer would do, unless a test had faked it. */
  #channel: InstanceType<typeof threads.MessageChannel> | undefined;
  #mayLook = false;

  constructor(isIdle: (() => boolean) | undefined) {
    this.#isIdle = isIdle;
  }

  open(): void {
    if (this.#channel !== undefined) return;
    this.#channel = new threads.MessageChannel();
    this.#channel.port1.on('message', () => {});
    this.#mayLook = this.#isIdle !== undefined;
  }

  /** For whenever the master may have become idle, or busy. */
  update(): void {
    if (!this.#mayLook) return;
    this.#mayLook = false;
    nextTurn(this.#look);
  }

  close(): void {
    this.#channel?.port1.close();
    this.#channel = undefined;
    this.#mayLook = false;
  }

  readonly #look = (): void => {
    if (this.#channel === undefined) return;
    this.#mayLook = true;
    this.#channel.port1[this.#isIdle?.() ? 'unref' : 'ref']();
  };
}
