import { createRequire } from 'node:module';
import type { Readable, Writable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { MessageChannel, type Worker as NodeWorker } from 'node:worker_threads';
import { CyclepoolError } from '@cyclepool/core';
import { fs } from '@cyclepool/core/internal';
import type * as Comlink from 'comlink';
import type { Piscina } from 'piscina';
import type { Envelope } from '../../codec/parcel.js';
import { endpointOf } from '../../protocol/endpoint.js';
import type { Control, Delivery, PiscinaTask, Setup } from '../../protocol/messages.js';
import type { Settings } from '../options.js';
import type { StartThread, Thread, ThreadListener } from './thread.js';

/** Where the build puts thread/entry.ts. */
const ENTRY_FILE = './cyclepool-worker.cjs';

/**
 * The libraries are loaded only after the check, because in a bundle that fails with a riddle. Importing them
 * would have Node scan their CommonJS, which is slow, and on Node 24 slows the `length` of all typed arrays.
 */
export function loadPiscina(settings: Settings): StartThread {
  const filename = import.meta.url?.startsWith('file:')
    ? fileURLToPath(new URL(ENTRY_FILE, import.meta.url))
    : '';
  if (!fs.existsSync(filename)) {
    throw new CyclepoolError(
      'ERR_UNSUPPORTED',
      `cyclepool cannot find its own ${ENTRY_FILE}, so it seems to be bundled. Mark "cyclepool" as external (esbuild: --external:cyclepool), and keep each module a file of its own.`,
    );
  }
  return (listener) => new PiscinaThread(filename, settings, listener);
}

/** One thread, in a Piscina of its own, with Comlink beside it. */
class PiscinaThread implements Thread {
  readonly #comlink: typeof Comlink;
  readonly #control: Comlink.Remote<Control>;
  readonly #piscina: Piscina;
  readonly #thread: NodeWorker | undefined;

  constructor(filename: string, settings: Settings, listener: ThreadListener) {
    const load = createRequire(filename);
    const { Piscina }: typeof import('piscina') = load('piscina');
    const comlink: typeof Comlink = load('comlink');
    const { port1, port2 } = new MessageChannel();
    this.#comlink = comlink;
    this.#control = comlink.wrap<Control>(endpointOf(port1));
    port1.unref();
    this.#piscina = new Piscina({
      filename,
      // With a minimum, Piscina would replace a dead thread by itself, with no init and no back-off.
      minThreads: 0,
      maxThreads: 1,
      idleTimeout: Number.POSITIVE_INFINITY,
      // The default blocks an idle worker's event loop, and with it timers, Comlink and the worker's bell.
      atomics: 'disabled',
      // A parcel leaves at once, however many are under way.
      concurrentTasksPerWorker: Number.MAX_SAFE_INTEGER,
      recordTiming: false,
      resourceLimits: settings.resourceLimits,
      execArgv: settings.execArgv?.slice(),
      env: settings.env as NodeJS.ProcessEnv,
      workerData: settings.workerData,
    });

    const end = (code: number): void => {
      // Or Comlink's finalizer would keep the unanswered calls, and through them this whole worker, for good.
      this.#control[comlink.releaseProxy]();
      port1.close();
      void this.#piscina.destroy();
      listener.onExit(code);
    };
    // The thread's own 'error' event says the same, but an unheard one here would end the process.
    this.#piscina.on('error', () => {});
    this.#piscina.on('message', (message) => {
      if (typeof message?.cyclepool === 'string') listener.onNotice(message);
    });
    try {
      // It can fail only by the thread's end, of which the listener hears.
      this.#piscina
        .run({ port: port2 } satisfies PiscinaTask, { transferList: [port2] as never })
        .catch(() => {});
    } catch (error) {
      void Promise.resolve().then(() => {
        listener.onError(error);
        end(1);
      });
      return;
    }
    this.#thread = this.#piscina.threads[0];
    keepFlowing(this.#thread.stdout, process.stdout);
    keepFlowing(this.#thread.stderr, process.stderr);
    this.#thread.once('exit', end).on('error', (error) => listener.onError(error));
  }

  init(setup: Setup, moved: Envelope['transfer']): Promise<void> {
    return this.#control.init(this.#comlink.transfer(setup, moved as never));
  }

  exit(): void {
    void this.#control.exit();
  }

  async post(delivery: Delivery, moved: Envelope['transfer']): Promise<void> {
    // Once Piscina has dropped the thread, it would start another for this.
    if (this.#piscina.threads.length > 0) await this.#piscina.run(delivery, { transferList: moved as never });
  }

  terminate(): void {
    void this.#thread?.terminate();
  }
}

/**
 * Node stops reading a thread's output when the process's own stream breaks, as by EPIPE, or when a wrapper of its
 * `write` returns false though no 'drain' will follow. Calls that print would then hang.
 */
function keepFlowing(output: Readable, destination: Writable): void {
  output.on('pause', async () => {
    await undefined;
    if (output.listenerCount('data') === 0 || !destination.writableNeedDrain) output.resume();
  });
}
