import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { MessageChannel, type Worker as NodeWorker } from 'node:worker_threads';
import { CyclepoolError } from '@cyclepool/core';
import { type Endpoint, type Remote, releaseProxy, wrap } from 'comlink/dist/esm/comlink.mjs';
import type { Piscina } from 'piscina';
import type { Connection, Control, Notice, Reply, Request } from '../protocol/messages.js';
import type { Settings } from './options.js';

/** Where the build puts thread/entry.ts. */
const ENTRY_FILE = './cyclepool-worker.js';

export interface ThreadKit {
  Piscina: typeof Piscina;
  filename: string;
}

/** Piscina is imported only after the check, because in a bundle that import fails with a riddle. */
export async function loadThreadKit(): Promise<ThreadKit> {
  const filename = import.meta.url?.startsWith('file:')
    ? fileURLToPath(new URL(ENTRY_FILE, import.meta.url))
    : '';
  if (!existsSync(filename)) {
    throw new CyclepoolError(
      'ERR_UNSUPPORTED',
      `cyclepool cannot find its own ${ENTRY_FILE}, so it seems to be bundled. Mark "cyclepool" as external (esbuild: --external:cyclepool), and keep each module a file of its own.`,
    );
  }
  return { Piscina: (await import('piscina')).Piscina, filename };
}

export interface ThreadListener {
  onNotice(notice: Notice): void;
  /** The thread has stopped, so its memory is safe to touch. `error` is what Node said of its end, if anything. */
  onExit(code: number, error: unknown): void;
}

/** One thread, in a Piscina of its own, with Comlink beside it. Calls on either never settle if it dies. */
export class Thread {
  readonly control: Remote<Control>;
  /** False once the thread is known to be ending. Piscina would start another for the next task. */
  alive = true;
  readonly #piscina: Piscina;
  readonly #thread: NodeWorker | undefined;

  constructor({ Piscina, filename }: ThreadKit, settings: Settings, listener: ThreadListener) {
    const { port1, port2 } = new MessageChannel();
    this.control = wrap<Control>(port1 as unknown as Endpoint);
    this.#piscina = new Piscina({
      filename,
      // With a minimum, Piscina would replace a dead thread by itself, with no init and no back-off.
      minThreads: 0,
      maxThreads: 1,
      idleTimeout: Number.POSITIVE_INFINITY,
      // The default blocks an idle worker's event loop, and with it timers and Comlink.
      atomics: 'disabled',
      // The first call may be sent before the answer to 'connect' is back.
      concurrentTasksPerWorker: 2,
      recordTiming: false,
      resourceLimits: settings.resourceLimits,
      execArgv: settings.execArgv?.slice(),
      env: settings.env as NodeJS.ProcessEnv,
    });

    let fault: unknown;
    const end = (code: number): void => {
      this.alive = false;
      // Or Comlink's finalizer would keep the unanswered calls, and through them this whole worker, for good.
      this.control[releaseProxy]();
      port1.close();
      void this.#piscina.destroy();
      listener.onExit(code, fault);
    };
    // The thread's own 'error' event says the same, but an unheard one here would end the process.
    this.#piscina.on('error', () => {});
    this.#piscina.on('message', (message) => {
      if (typeof message?.cyclepool === 'string') listener.onNotice(message);
    });
    try {
      const connection: Connection = { port: port2 };
      this.#piscina.run(connection, { name: 'connect', transferList: [port2] as never }).catch(() => {});
    } catch (error) {
      fault = error;
      queueMicrotask(() => end(1));
      return;
    }
    this.#thread = this.#piscina.threads[0];
    // Piscina unrefs its threads, and the process could then end before their teardown.
    this.#thread.ref();
    this.#thread.once('exit', end).on('error', (error) => {
      this.alive = false;
      fault ??= error;
    });
  }

  /** Rejects if the request cannot be cloned, or else only when `alive` is false. */
  call(request: Request): Promise<Reply> {
    return this.#piscina.run(request);
  }

  terminate(): void {
    this.alive = false;
    void this.#thread?.terminate();
  }
}
