import { MessageChannel } from 'node:worker_threads';
import type { Envelope } from '../../codec/parcel.js';
import type { Delivery, Notice, Setup } from '../../protocol/messages.js';
import { Lifecycle } from '../../thread/lifecycle.js';
import type { StartThread, Thread, ThreadListener } from './thread.js';

export const startInline: StartThread = (listener) => new InlineThread(listener);

/**
 * A worker on the master's own thread. It is the same code, behind the same queue and rings. A channel stands in
 * for Piscina and Comlink: it carries notices, parcels and the exit code.
 */
class InlineThread implements Thread {
  readonly #channel = new MessageChannel();
  readonly #listener: ThreadListener;
  #lifecycle: Lifecycle | undefined;

  constructor(listener: ThreadListener) {
    const { port1 } = this.#channel;
    this.#listener = listener;
    port1.on('message', (notice: Notice | number) => {
      if (typeof notice !== 'number') return listener.onNotice(notice);
      port1.close();
      listener.onExit(notice);
    });
    port1.unref();
  }

  async init(setup: Setup, transfer: Envelope['transfer']): Promise<void> {
    const { port2 } = this.#channel;
    const end = (code: number): void => port2.postMessage(code);
    try {
      // As on the way to a thread, so that no two workers share a buffer of theirs.
      const { config, inherited, zones } = setup;
      const own = structuredClone({ config, inherited, zones }, { transfer: transfer as never });
      const lifecycle = new Lifecycle({ ...setup, ...own }, port2, end);
      port2.on('message', (delivery) => lifecycle.receive(delivery)).unref();
      this.#lifecycle = lifecycle;
      void lifecycle.init();
    } catch (error) {
      this.#listener.onError(error);
      end(1);
    }
  }

  async post(delivery: Delivery, moved: Envelope['transfer']): Promise<void> {
    this.#channel.port1.postMessage(delivery, moved);
  }

  /** No hook may run while the master is halfway through a change. */
  exit(): void {
    void Promise.resolve().then(() => this.#lifecycle?.exit(0));
  }
}
