// Threads that are started before the master has loaded the modules and run their `initModule`. A thread copies the
// environment when it is created, so each is later told what has changed. Where that would not be enough, a worker
// gets a new thread.

import { IS_NODE, threads } from '../../builtins.js';
import type { EnvironmentChanges } from '../../protocol/messages.js';
import type { Settings } from '../options.js';
import type { StartThread, Thread, ThreadListener } from './thread.js';

/** Flags that run the program's own code as a thread boots. That code must come after `initModule`. */
const PRELOAD = /(^|\s|")(-r|--require|--import|--(experimental-)?loader)\b/;
/** Variables that Node itself reads as a thread boots. */
const READ_AT_BOOT = /^NODE_(?!ENV$)/;

type Variables = NodeJS.Dict<string>;
type Data = Map<unknown, unknown>;

/** Stands in for the worker that a thread does not have yet. */
class EarlyThread implements ThreadListener {
  readonly thread: Thread;
  readonly exited: Promise<void>;
  listener: ThreadListener | undefined = undefined;
  hasFailed = false;
  #onExit = (): void => {};

  constructor(startThread: StartThread) {
    this.exited = new Promise((resolve) => {
      this.#onExit = resolve;
    });
    this.thread = startThread(this);
  }

  onNotice: ThreadListener['onNotice'] = (notice) => this.listener?.onNotice(notice);

  onError(error: unknown): void {
    this.hasFailed = true;
    this.listener?.onError(error);
  }

  onExit(code: number): void {
    this.hasFailed = true;
    this.#onExit();
    this.listener?.onExit(code);
  }
}

export class EarlyThreads {
  readonly #startNew: StartThread;
  readonly #env: Settings['env'];
  readonly #waiting: EarlyThread[] = [];
  readonly #variablesAtStart: Variables;
  /** What `setEnvironmentData` has stored by now, and which keys it had at the start. */
  readonly #data: Data | undefined;
  readonly #keysAtStart: unknown[];

  constructor(startThread: StartThread, count: number, { env, execArgv = process.execArgv }: Settings) {
    this.#startNew = startThread;
    this.#env = env;
    this.#variablesAtStart = count === 0 ? {} : { ...this.#variables };
    const flags = [...execArgv, this.#variables.NODE_OPTIONS, process.env.NODE_OPTIONS].join(' ');
    if (count > 0 && IS_NODE && !PRELOAD.test(flags)) {
      this.#data = findEnvironmentData(() => {
        while (this.#waiting.length < count) this.#waiting.push(new EarlyThread(startThread));
      });
    }
    this.#keysAtStart = [...(this.#data?.keys() ?? [])];
  }

  readonly startThread: StartThread = (listener) => {
    const early = this.#waiting.at(0);
    const environment = early?.hasFailed === false ? this.#changes() : undefined;
    if (early === undefined || environment === undefined) return this.#startNew(listener);
    const { thread } = early;
    this.#waiting.shift();
    early.listener = listener;
    return {
      init: (setup, moved) => thread.init({ ...setup, environment }, moved),
      post: (delivery, moved) => thread.post(delivery, moved),
      exit: () => thread.exit(),
      terminate: () => thread.terminate?.(),
    };
  };

  /** Ends those that no worker has got. */
  async discard(): Promise<void> {
    const unused = this.#waiting.splice(0);
    for (const { thread } of unused) thread.terminate?.();
    for (const { exited } of unused) await exited;
  }

  get #variables(): Variables {
    return this.#env === threads.SHARE_ENV ? {} : (this.#env ?? process.env);
  }

  /** Undefined if an early thread cannot catch up with them. */
  #changes(): EnvironmentChanges | undefined {
    const data = this.#data;
    const [old, now] = [this.#variablesAtStart, this.#variables];
    const names = Object.keys({ ...old, ...now }).filter((name) => old[name] !== now[name]);
    if (data === undefined || names.some((name) => READ_AT_BOOT.test(name))) return undefined;
    return {
      variables: names.map((name) => [name, Object.hasOwn(now, name) ? String(now[name]) : undefined]),
      data: [...new Set([...this.#keysAtStart, ...data.keys()])].map((key) => [key, data.get(key)]),
    };
  }
}

/** Node has no way to list the environment data. But it posts its Map to each thread that it creates. */
function findEnvironmentData(createThreads: () => void): Data | undefined {
  const { prototype } = threads.MessagePort;
  const { postMessage } = prototype;
  let data: Data | undefined;
  Reflect.set(prototype, 'postMessage', function (this: unknown, ...args: [{ environmentData?: Data }?]) {
    data ??= args[0]?.environmentData;
    return Reflect.apply(postMessage, this, args);
  });
  try {
    createThreads();
  } finally {
    Reflect.set(prototype, 'postMessage', postMessage);
  }
  return data;
}
