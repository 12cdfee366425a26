// What runs a worker: a thread of its own (piscina-thread.ts), or the master's (inline-thread.ts).

import type { Envelope } from '../../codec/parcel.js';
import type { Delivery, Notice, Setup } from '../../protocol/messages.js';

export interface ThreadListener {
  onNotice(notice: Notice): void;
  /** Node is ending the thread, or could not create it. */
  onError(error: unknown): void;
  /** The thread has stopped, so its memory is safe to touch. */
  onExit(code: number): void;
}

export interface Thread {
  /** It never settles if the thread dies. */
  init(setup: Setup, moved: Envelope['transfer']): Promise<void>;
  /** Rejects if the delivery cannot be posted, and may if the thread dies. */
  post(delivery: Delivery, moved: Envelope['transfer']): Promise<void>;
  exit(): void;
  /** The master's own thread has none. */
  terminate?(): void;
}

export type StartThread = (listener: ThreadListener) => Thread;
