import { fileURLToPath } from 'node:url';
import { expect, onTestFinished } from 'vitest';
import { launchNode } from '../../../test/helpers.js';
import { createJournal, note, noted, read } from './fixtures/journal.js';
import { startMaster } from './fixtures/mode.js';

export { tempFolder } from '../../../test/helpers.js';

export const MiB = 2 ** 20;
export const fixture = (name) => new URL(`fixtures/${name}`, import.meta.url);
export const range = (length) => Array.from({ length }, (_, i) => i);
export const rejection = (promise) =>
  promise.then(
    (value) => Promise.reject(new Error(`Resolved with ${value}`)),
    (error) => error,
  );
export const coded = (code, message = /./) => ({ code, message: expect.stringMatching(message) });

export async function collect(iterable, results = []) {
  for await (const result of iterable) results.push(result);
  return results;
}

/** The input for the task `evaluate`. `task(context, tools, input)` runs in the worker, without its closure. */
export const code = (task, input) => ({ source: String(task), input });

/** Runs `main(tools, input)` as a process of its own, without its closure. See fixtures/program.js. */
export async function runProgram(main, { before, input, flags = [] } = {}) {
  const program = JSON.stringify({ main: String(main), before: before?.toString(), input });
  const { code, stdout, stderr } = await launchNode([...flags, fileURLToPath(fixture('program.js')), program])
    .ended;
  return { code, lines: stdout.split('\n').slice(0, -1), stderr };
}
/** What `runProgram` gives for one that prints these lines and ends well. */
export const printing = (...lines) => ({ code: 0, lines, stderr: '' });

/** Everything around a master with the modules a and b, which `start` then starts. */
export function prepare({ config, ...options } = {}) {
  const journal = createJournal();
  const events = [];
  const waiters = new Set();
  const onEvent = (event) => {
    events.push(event);
    for (const waiter of waiters) waiter();
  };
  const rig = {
    journal,
    events,
    lines: (pattern = /./) => read(journal).filter((line) => pattern.test(line)),
    note: (text) => note(journal, text),
    noted: (text, count) => noted(journal, text, count),
    eventsOf: (type) => events.filter((event) => event.type === type),
    /** Resolves with the `count`th event of a type. */
    event: (type, count = 1) =>
      new Promise((resolve) => {
        const waiter = () => rig.eventsOf(type).length >= count && resolve(rig.eventsOf(type)[count - 1]);
        waiters.add(waiter);
        waiter();
      }),
    async start() {
      const modules = [fixture('a.js'), fixture('b.js')];
      const master = await startMaster({
        modules,
        workers: 1,
        heapSize: 8 * MiB,
        onEvent,
        config: { journal, ...config },
        ...options,
      });
      onTestFinished(() => master.stop());
      const evaluate = (task, input, callOptions) => master.run('evaluate', code(task, input), callOptions);
      const parallel = (task, input, callOptions) =>
        master.parallel('evaluate', code(task, input), callOptions);
      /** Has the only worker terminated, by way of a task that ignores its abort. Needs a short killTimeout. */
      const terminate = async (path) => {
        const controller = new AbortController();
        const earlier = rig.lines(/^dying$/).length;
        const call = rejection(master.run('die', { how: 'busy loop', path }, { signal: controller.signal }));
        await rig.noted('dying', earlier + 1);
        controller.abort();
        return call;
      };
      return { ...rig, master, evaluate, parallel, terminate };
    },
  };
  return rig;
}

export const start = (options) => prepare(options).start();

/** With the zones of an object of their options. `reload` takes another, and more config. */
export async function startZones(zones, options = {}) {
  const modules = ['zones.js', 'a.js'].map(fixture);
  const rig = await start({
    modules,
    ...options,
    config: { zones: Object.entries(zones), ...options.config },
  });
  const reload = (next, config) =>
    rig.master.reload({ config: { journal: rig.journal, zones: Object.entries(next), ...config } });
  return { ...rig, reload, zone: rig.master.zone(Object.keys(zones)[0]) };
}
