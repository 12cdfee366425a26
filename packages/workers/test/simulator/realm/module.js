// The module of every scenario. Its tasks do as their call's command says, and tell the ledger.

import { meet } from '../barrier.js';
import { arrayOf, isMarked, marked, showsArray, showsLent } from './values.js';

/** A share of the heap. Two of these fit. */
const HOARD = 24_000 / 2 ** 16;

export function createModule(thread) {
  const { world } = thread;
  const { ledger, ports, hooks } = world;
  const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
  const hang = () => new Promise((resolve) => world.onEnding.push(() => thread.post('gates', resolve)));

  function allocate(run, action) {
    try {
      return action();
    } catch (error) {
      if (error?.code === 'ERR_OUT_OF_MEMORY' && !thread.isDead) ledger.noteFullHeap(run);
      throw error;
    }
  }

  /** A member whose team has failed throws before it enters an operation, and then has held nobody up. */
  function operate(run, action) {
    const words = new Int32Array(thread.setup.link);
    const { TEAM_STEPS } = thread.realm.exports.layout;
    const steps = words[TEAM_STEPS];
    run.metAt = world.scheduler.now;
    try {
      return action();
    } catch (error) {
      if (error?.name === 'AbortError' && words[TEAM_STEPS] === steps) run.metAt = undefined;
      throw error;
    }
  }

  function begin(input, task) {
    const { id, item, bytes, port } = input;
    const call = ledger.calls[id];
    const run = ledger.begin(call, item, thread);
    run.input = input;
    ledger.check(isMarked(bytes, id, call.inputSize), `Call ${id} got another input.`);
    port?.close();
    try {
      allocate(run, () => task.pool.addCleanup(() => ledger.cleanUp(run)));
    } catch (error) {
      ledger.cleanUp(run);
      throw error;
    }
    if (call.hoards) allocate(run, () => task.pool.alloc(Math.floor(HOARD * world.options.heapSize)));
    // It would overwrite a lease whose memory was freed too soon.
    if (call.lent) allocate(run, () => task.pool.array(Uint8Array, call.lent.size));
    checkLent(run);
    for (let i = 0; i < call.progress; i++) {
      task.progress(valueFor(call, `progress ${i}`));
      if (!task.aborted) ledger.noteProgress(run, i + 1);
    }
    return run;
  }

  function checkLent({ call, input }) {
    const isIntact = input.item > 0 || thread.isDead || showsLent(input, call);
    ledger.check(isIntact, `The lease in the input of call ${call.id} is damaged.`);
  }

  /** Returns a promise, unless the task has nothing to await. */
  function wait(run, task, isFirstStretch) {
    const { call } = run;
    if (call.waits === 'not' || thread.isDead) return undefined;
    if (call.waits === 'microtask') return Promise.resolve();
    if (call.waits === 'turn') return new Promise((resolve) => thread.post('turns', resolve));
    if (call.waits === 'computes' && isFirstStretch && run.key < 2 && thread.spin(run, 130)) return undefined;
    if (call.waits === 'timer' || call.waits === 'computes') return sleep(3);
    if (call.isOpen) return undefined;
    const blocks = call.waits === 'busy' || call.waits === 'spins';
    if (blocks) call.onOpen.push(() => thread.unblock());
    if (call.waits === 'spins' && isFirstStretch && thread.spin(run, Infinity)) return undefined;
    if (blocks) thread.block(Infinity);
    return new Promise((resolve) => {
      const end = () => {
        run.isListening = false;
        resolve();
      };
      call.onOpen.push(() => thread.post('gates', end));
      if (call.waits !== 'gate') return;
      run.isListening = true;
      task.signal.addEventListener('abort', end);
      if (task.aborted) end();
    });
  }

  /** Of a map's inputs, only the middle one ends as the command says. */
  function end(run, ends = run.call.ends) {
    const { call } = run;
    if (thread.isDead) return;
    checkLent(run);
    if (call.command === 'map' && run.key !== call.count >> 1) return;
    if (ends === 'throws') throw (run.error = `thrown by ${call.id}`);
    if (ends === 'exits') thread.exitProcess(3);
    if (ends === 'crashes') thread.post('crashes', () => thread.throwUncaught('A crash.'));
    if (ends === 'blocks') thread.post('blocks', () => world.isEnding || thread.block(Infinity));
    if (ends === 'hogs') thread.heapStatistics.used_heap_size = 2 ** 30;
    if (ends === 'leaks') thread.heapStatistics.external_memory += 2 ** 21;
    if (ends !== 'prints') return;
    run.isUnwritten = run.isPrinting = true;
    thread.print(
      () => (run.isUnwritten = false),
      () => (run.isPrinting = false),
    );
  }

  function valueFor(call, label, bytes = new Uint8Array(call.resultSize)) {
    const key = `${call.id} ${label}`;
    return { key, bytes: marked(bytes, key) };
  }

  function resultFor(run, label, task) {
    const { call, input } = run;
    const { lends } = call;
    const bytes = lends ? allocate(run, () => task.pool.array(Uint8Array, call.resultSize)) : undefined;
    const value = valueFor(call, label, bytes);
    if (lends && input.lent !== undefined) value.lent = input.lent;
    if (call.builds) value.array = run.array;
    if (call.moves === 'port') value.port = ports.open(thread);
    if (call.moves === 'port') task.transfer(value.port);
    if (call.moves === 'buffer' && !lends) task.transfer(value.bytes.buffer);
    return value;
  }

  function work(input, task) {
    const run = begin(input, task);
    const finish = () => {
      if (thread.isDead) return undefined;
      const result = resultFor(run, run.key, task);
      end(run);
      return result;
    };
    return wait(run, task, true)?.then(finish) ?? finish();
  }

  function afterMeeting(run, team, action) {
    return new Promise((resolve) => meet(run, resolve)).then((hasMet) => {
      if (hasMet) return action();
      team.barrier();
      return ledger.fault(`A member of team ${run.call.id} has passed a barrier after its failure.`);
    });
  }

  /** Here the members meet first, to get the array. So member 0 may end while the last one waits, and then writes. */
  function build(run, task, team) {
    const { call } = run;
    const { key, size } = arrayOf(call);
    const isLast = team.rank === team.size - 1;
    const checkArray = () => {
      const isIntact = thread.isDead || run.array === undefined || showsArray(run, call);
      ledger.check(isIntact, `The array of team ${call.id} is damaged.`);
    };
    const finish = () => {
      if (thread.isDead) return undefined;
      checkArray();
      marked(run.array, key);
      if (isLast) end(run);
      else if (team.rank === 0) end(run, call.firstEnds);
      return resultFor(run, team.rank, task);
    };
    allocate(run, () => task.pool.addCleanup(checkArray));
    if (team.rank === 0) {
      const array = allocate(run, () => operate(run, () => team.array(Uint8Array, size)));
      if (!thread.isDead) ledger.noteArray(run, marked(array, key));
    }
    return afterMeeting(run, team, () => {
      run.array = new Uint8Array(call.array.buffer, call.array.address, size);
      return (isLast ? wait(run, task, false)?.then(finish) : undefined) ?? finish();
    });
  }

  /** The last member is the odd one: only it waits, and it ends as the command says before it meets the others. */
  function member(input, task, team) {
    const run = begin(input, task);
    const { call } = run;
    const isOdd = team.rank === team.size - 1;
    if (!thread.isDead) ledger.noteMember(run, team);
    if (call.builds) return build(run, task, team);
    const finish = () => thread.isDead || resultFor(run, team.rank, task);
    const proceed = () => {
      if (isOdd) end(run);
      return call.meets ? afterMeeting(run, team, finish) : finish();
    };
    return (isOdd ? wait(run, task, true)?.then(proceed) : undefined) ?? proceed();
  }

  return {
    name: 'simulated',
    initModule(cycle) {
      const life = ledger.beginLife(thread);
      cycle.pool.addCleanup(() => life.steps.push('cleanup'));
    },
    async initProcess(cycle) {
      const life = ledger.beginLife(thread);
      cycle.pool.addCleanup(() => thread.isDead || life.steps.push('cleanup'));
      thread.life = life;
      thread.usedAtStart = cycle.pool.heap.stats().used;
      if (hooks.init > 0) await sleep(hooks.init);
      if (!world.isEnding && world.startsToHang-- > 0) await hang();
      if (world.startsToFail-- <= 0) return;
      thread.fail();
      throw new Error('The start is spoilt.');
    },
    exitProcess() {
      if (!thread.isDead) thread.life.steps.push('exitProcess');
      if (hooks.exit === Infinity) return world.isEnding ? undefined : hang();
      return hooks.exit > 0 ? sleep(hooks.exit) : undefined;
    },
    tasks: {
      work,
      member,
      // The name tells which map a batch is of.
      ...Object.fromEntries(world.mapTasks.map((name) => [name, work])),
      async *parts(input, task) {
        const run = begin(input, task);
        const { call } = run;
        for (let i = 0; i < call.count; i++) {
          if (call.waits === 'turn' || (i === 1 && call.waits !== 'not')) await wait(run, task, false);
          const part = resultFor(run, i, task);
          run.isAtYield = true;
          yield part;
          run.isAtYield = false;
          ledger.notePart(run);
        }
        end(run);
      },
    },
  };
}
