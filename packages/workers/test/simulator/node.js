// What the product uses of Node, for whichever simulated thread a realm is running.

import { createRequire } from 'node:module';

const requireReal = createRequire(import.meta.url);

class Timer {
  isRefed = true;

  constructor(thread, delay, callback) {
    this.thread = thread;
    if (thread.isDead) return;
    this.timer = thread.scheduler.addTimer(thread, Math.max(delay, 1), () => {
      this.event = thread.post('timers', callback);
      this.event.isRefed = this.isRefed;
    });
    this.timer.handle = this;
  }

  unref() {
    this.isRefed = false;
    return this;
  }

  clear() {
    this.thread.scheduler.removeTimer(this.timer);
    this.thread.cancel(this.event);
  }
}

function createTimers(realm) {
  return {
    setTimeout: (callback, delay) => new Timer(realm.thread, delay, callback),
    setImmediate: (callback) => realm.thread.post('immediates', callback),
    clearTimeout: (timer) => timer?.clear(),
    clearImmediate: (event) => realm.thread.cancel(event),
  };
}

function createAtomics(realm) {
  const atomics = {
    notify: (words, index) => realm.thread.world.memory.notify(words, index),
    wait: (...args) => realm.thread.world.memory.wait(realm.thread, ...args),
    waitAsync: (...args) => realm.thread.world.memory.waitAsync(realm.thread, ...args),
  };
  const names = ['load', 'store', 'exchange', 'compareExchange', 'add', 'sub', 'or', 'and'];
  const preempted = (name) => {
    const operation = atomics[name] ?? Atomics[name];
    return (words, index, first, second) => {
      realm.thread.touchMemory(name, index);
      return operation(words, index, first, second);
    };
  };
  return Object.fromEntries([...names, ...Object.keys(atomics)].map((name) => [name, preempted(name)]));
}

function createProcess(realm) {
  class Output {
    writable = true;

    get writableLength() {
      return realm.thread.unsentOutput;
    }

    write(_text, _encoding, onSent) {
      realm.thread.print(undefined, onSent);
    }
  }
  return {
    arch: process.arch,
    versions: { node: '' },
    env: {},
    execArgv: [],
    stdout: new Output(),
    stderr: { writableLength: 0 },
    getActiveResourcesInfo: () => realm.thread.resources,
    nextTick: (callback) => realm.thread.ticks.push(callback),
    on: (type, callback) => realm.thread.listeners.push({ type, callback }),
    once(type, callback) {
      const listener = (value) => {
        this.off(type, listener);
        callback(value);
      };
      this.on(type, listener);
    },
    listenerCount: (type) => realm.thread.listeners.filter((each) => each.type === type).length,
    off(type, callback) {
      const { thread } = realm;
      thread.listeners = thread.listeners.filter((each) => each.type !== type || each.callback !== callback);
    },
    emitWarning: (warning) => realm.thread.world.ledger.fault(`A warning: ${warning.stack}`),
  };
}

export function createGlobals(realm) {
  const timers = createTimers(realm);
  const performance = { timeOrigin: 0, now: () => realm.thread.scheduler.readClock() };
  const modules = {
    threads: { start: (listener) => realm.thread.world.startWorker(listener).handle },
    'file:///module': {
      __esModule: true,
      get default() {
        return realm.exports.createModule(realm.thread);
      },
    },
    'node:async_hooks': {
      AsyncResource: class {
        runInAsyncScope(action, self, ...args) {
          return action.apply(self, args);
        }
      },
    },
    'node:module': { createRequire: () => require },
    'node:os': { availableParallelism: () => 2 },
    'node:perf_hooks': { performance },
    'node:timers': timers,
    'node:v8': { getHeapStatistics: () => realm.thread.heapStatistics },
    'node:worker_threads': {
      MessageChannel: class {
        constructor() {
          Object.assign(this, realm.thread.world.ports.openChannel(realm.thread));
        }
      },
      receiveMessageOnPort: (port) => realm.thread.world.ports.receive(port),
    },
  };
  const require = (name) => modules[name] ?? requireReal(name);
  return {
    ...{ AbortController, Buffer, DOMException, TextDecoder, TextEncoder, URL },
    structuredClone: (value, options) =>
      realm.thread.world.ports.all.includes(value) ? value : structuredClone(value, options),
    ...{ ...timers, performance, require },
    Atomics: createAtomics(realm),
    process: createProcess(realm),
  };
}
