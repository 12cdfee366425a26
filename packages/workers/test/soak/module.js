import { AsyncLocalStorage } from 'node:async_hooks';
import { openSync } from 'node:fs';
import { join } from 'node:path';
import { defineModule, deleteFileOnCleanup } from 'cyclepool';
import { raise } from './alarms.js';
import { build, outlive } from './builder.js';
import { buildTree, exerciseKernel, installKernel, prepareOverflow, trapIn } from './kernel.js';
import { BEGUN, CLEANED, EXCUSED, takeNumbers } from './marks.js';
import { workTogether } from './member.js';
import { failureMessage, plainOrder, resultOf } from './order.js';
import { fillWords, isPayload, makePayload, wordsIn } from './payload.js';
import { reuseIfAsked } from './reuse.js';
import { excuseWrites, keepOwn, keepTeams, writeStale } from './stale-writer.js';
import { atomics, removeTrap, setTrap } from './trap.js';
import { hasFingerprints } from './views.js';

/** The numbers of this thread's cleanups that have not run. */
const waiting = new Set();
const storage = new AsyncLocalStorage();
/** From then on no task may begin on this thread. */
let hasOverflowed = false;

/** Marks a beginning, and registers a cleanup that marks its run. With a file, that is async. */
function begin(pool, { folder, marks }, n, withFile) {
  atomics.add(marks.bytes, n, BEGUN);
  waiting.add(n);
  pool.addCleanup(() => {
    waiting.delete(n);
    atomics.add(marks.bytes, n, CLEANED);
    return withFile ? new Promise(setImmediate) : undefined;
  });
  if (!withFile) return;
  const path = join(folder, String(n));
  deleteFileOnCleanup(pool, openSync(path, 'wx'), path);
}

/** For a thread that is about to be terminated. */
function excuse(config) {
  for (const n of waiting) atomics.or(config.marks.bytes, n, EXCUSED);
  excuseWrites(config);
}

/** Their memory must stay intact from the task's start until its cleanups. */
function watchLeases({ value, fingerprints }, n, task) {
  const { alarms } = task.cycle.config;
  const check = () => {
    if (!hasFingerprints(value, fingerprints)) raise(alarms, 'leases damaged', n);
  };
  check();
  task.pool.addCleanup(check);
}

/** What comes before an order's result. `n` is this task's own number. */
function start(order, n, task) {
  const { config } = task.cycle;
  const { input, passed, cue } = order;
  begin(task.pool, config, n, n % 200 === 0);
  reuseIfAsked(task);
  writeStale(task.cycle);
  if (input !== undefined && !isPayload(input.payload, input, order.n))
    throw new Error(`The input of task ${n} is damaged.`);
  if (storage.getStore() !== undefined) raise(config.alarms, 'stores leaked', n);
  if (hasOverflowed) raise(config.alarms, 'overflows ignored', n);
  if (order.kernel !== undefined) exerciseKernel(order.kernel, task);
  if (order.entersStore) storage.enterWith(n);
  if (passed !== undefined) watchLeases(passed, n, task);
  if (cue !== undefined) {
    const notify = () => void atomics.notify(config.cues, order.n % config.cues.length);
    if (cue === 'at its start') notify();
    else task.pool.addCleanup(notify);
  }
  for (let i = 0; i < order.progress; i++) task.progress([n, i]);
}

function produce({ result, movesResult }, n, part, task) {
  if (result.form === 'tree') return buildTree(task, n + part, result.size);
  if (result.form !== 'words') return makePayload(result, n, part, task.pool);
  const words = movesResult ? new Int32Array(wordsIn(result)) : task.pool.array(Int32Array, wordsIn(result));
  if (movesResult) task.transfer(words.buffer);
  return fillWords(words, n, part);
}

async function untilAborted(task) {
  if (!task.aborted) await new Promise((resolve) => task.signal.addEventListener('abort', resolve));
}

async function finish({ ending, kernel }, n, task) {
  if (ending === 'throws' && kernel !== undefined) trapIn(task);
  if (ending === 'throws') throw new Error(failureMessage(n));
  if (ending === 'lingers') return untilAborted(task);
  if (ending === 'awaits') await new Promise(setImmediate);
  // Its caller gets this only if the abort was meant for another call.
  if (task.aborted) throw `Task ${n} was aborted.`;
}

function follow(order, n, task) {
  start(order, n, task);
  if (order.keeps !== undefined) keepOwn(order.keeps, task);
  const result = resultOf(order, produce(order, n, 0, task));
  return order.ending === 'returns' ? result : finish(order, n, task).then(() => result);
}

function orderIn(input) {
  return typeof input === 'number' ? plainOrder(input) : input;
}

export default defineModule({
  name: 'soak',
  initProcess(cycle) {
    const { pool, config } = cycle;
    begin(pool, config, takeNumbers(config.marks, 1), true);
    return config.hasKernel ? installKernel(cycle) : undefined;
  },
  exitProcess: removeTrap,
  tasks: {
    work(input, task) {
      const order = orderIn(input);
      return follow(order, order.n, task);
    },
    workInSlot(input, task) {
      const order = orderIn(input);
      return follow(order, order.n + task.cycle.worker, task);
    },
    async workInTeam(input, task, team) {
      const order = orderIn(input);
      const n = order.n + team.rank;
      start(order, n, task);
      if (order.keeps !== undefined) keepTeams(order.keeps, task, team);
      const built = order.builds ? build(order, task, team) : undefined;
      const result = resultOf(order, built?.payload ?? produce(order, n, 0, task));
      await workTogether(order, team);
      if (order.parting !== undefined && team.rank === 0) {
        if (order.parting === 'dies') process.exit(1);
        if (order.parting === 'throws') throw new Error(failureMessage(n));
        return result;
      }
      if (order.parting !== undefined) await outlive(order, built, task);
      await finish(order, n, task);
      return result;
    },
    async *parts(input, task) {
      const order = orderIn(input);
      const { n } = order;
      start(order, n, task);
      let part;
      for (let i = 0; i < order.parts; i++) {
        // A part is copied, so its memory may be used for the next.
        const isReusable = order.result.form === 'words' && !order.movesResult && i > 0;
        part = isReusable ? fillWords(part, n, i) : produce(order, n, i, task);
        yield resultOf(order, part, i);
        if (i === 3) await new Promise(setImmediate);
      }
      await finish(order, n, task);
    },
    echo: (input) => input,
    /** What is live beyond the worker's own: the cleanups of `initProcess`, and its kernel with what that has churned. */
    sitesLeft: (_, { pool }) =>
      pool.heap
        .sites()
        .filter(({ site, kind, count }) =>
          kind === 'cleanup' ? count > 1 : !/\b(installKernel|churn) .*kernel\.js/.test(site),
        ),
    trap(trap, task) {
      setTrap(trap, () => excuse(task.cycle.config));
    },
    die({ n, how }, task) {
      begin(task.pool, task.cycle.config, n, true);
      const error = new Error('a planned crash');
      if (how === 'exit') process.exit(1);
      if (how === 'rejection') void Promise.reject(error);
      else setImmediate(() => JSON.parse(error.message));
      return how === 'late exception' ? undefined : new Promise(() => {});
    },
    async overflow(n, task) {
      begin(task.pool, task.cycle.config, n, false);
      const overflow = await prepareOverflow(task);
      hasOverflowed = true;
      excuseWrites(task.cycle.config);
      overflow();
    },
    /** It sets `began`, so that the abort finds it running. */
    hang({ n, began, spins }, task) {
      begin(task.pool, task.cycle.config, n, true);
      excuse(task.cycle.config);
      atomics.store(began, 0, 1);
      atomics.notify(began, 0);
      for (;;) if (!spins) Atomics.wait(began, 0, 1);
    },
  },
});
