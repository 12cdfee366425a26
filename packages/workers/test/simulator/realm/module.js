// The module of every scenario. Its tasks do as their call's command says, and tell the ledger.

import { meet } from '../barrier.js';
import { isMarked, marked } from './values.js';

export function createModule(thread) {
  const { ledger, ports } = thread.world;

  function begin({ id, item, bytes, port }, task) {
    const call = ledger.calls[id];
    const run = ledger.begin(call, item, thread);
    ledger.check(isMarked(bytes, id, call.inputSize), `Call ${id} got another input.`);
    port?.close();
    task.pool.addCleanup(() => ledger.cleanUp(run));
    for (let i = 0; i < call.progress; i++) task.progress(valueFor(call, `progress ${i}`));
    return call;
  }

  function wait(call, task) {
    if (call.waits === 'microtask') return Promise.resolve();
    if (call.waits === 'turn') return new Promise((resolve) => thread.post('turns', resolve));
    if (call.waits === 'timer') return new Promise((resolve) => setTimeout(resolve, 3));
    if (call.isOpen) return undefined;
    if (call.waits === 'busy') thread.block(Infinity);
    return new Promise((resolve) => {
      call.onOpen.push(() => {
        if (call.waits === 'busy') thread.unblock();
        thread.post('gates', resolve);
      });
      if (call.waits === 'gate') task.signal.addEventListener('abort', resolve);
      if (call.waits === 'gate' && task.aborted) resolve();
    });
  }

  function end(call) {
    if (call.ends === 'throws') throw `thrown by ${call.id}`;
    if (call.ends === 'exits') thread.exitProcess(3);
    if (call.ends === 'crashes') thread.post('crashes', () => thread.throwUncaught('A crash.'));
    if (call.ends === 'blocks') thread.post('blocks', () => thread.world.isEnding || thread.block(Infinity));
    if (call.ends === 'hogs') thread.memory = 2 ** 30;
    if (call.ends !== 'prints') return;
    call.printing.push(thread);
    thread.print(() => call.printing.splice(call.printing.indexOf(thread), 1));
  }

  function valueFor(call, label, bytes = new Uint8Array(call.resultSize)) {
    const key = `${call.id} ${label}`;
    return { key, bytes: marked(bytes, key) };
  }

  function resultFor(call, label, task) {
    const bytes = call.command === 'borrow' ? task.pool.array(Uint8Array, call.resultSize) : undefined;
    const value = valueFor(call, label, bytes);
    if (call.moves === 'port') value.port = ports.open(thread);
    if (call.moves === 'port') task.transfer(value.port);
    if (call.moves === 'buffer' && bytes === undefined) task.transfer(value.bytes.buffer);
    return value;
  }

  function work(input, task) {
    const call = begin(input, task);
    const finish = () => {
      const result = resultFor(call, call.command === 'broadcast' ? task.cycle.worker : input.item, task);
      end(call);
      return result;
    };
    const waiting = call.waits === 'not' ? undefined : wait(call, task);
    return waiting === undefined ? finish() : waiting.then(finish);
  }

  /** The last member is the odd one: only it waits, and it ends as the command says before it meets the others. */
  function member(input, task, team) {
    const call = begin(input, task);
    const isOdd = team.rank === team.size - 1;
    if (!thread.isDead) ledger.noteMember(call, team, thread);
    const finish = () => resultFor(call, team.rank, task);
    const proceed = () => {
      if (isOdd) end(call);
      if (!call.meets) return finish();
      return new Promise((resolve) => meet(call, thread, resolve)).then((hasMet) => {
        if (hasMet) return finish();
        team.barrier();
        return ledger.fault(`A member of team ${call.id} has passed a barrier after its failure.`);
      });
    };
    const waiting = call.waits === 'not' || !isOdd ? undefined : wait(call, task);
    return waiting === undefined ? proceed() : waiting.then(proceed);
  }

  return {
    name: 'simulated',
    initModule(cycle) {
      const life = ledger.beginLife(thread);
      cycle.pool.addCleanup(() => life.steps.push('cleanup'));
    },
    initProcess(cycle) {
      const life = ledger.beginLife(thread);
      cycle.pool.addCleanup(() => thread.isDead || life.steps.push('cleanup'));
      thread.life = life;
      thread.usedAtStart = cycle.pool.heap.stats().used;
      if (thread.world.startsToFail-- > 0) throw new Error('The start is spoilt.');
    },
    exitProcess: () => thread.isDead || thread.life.steps.push('exitProcess'),
    tasks: {
      work,
      member,
      // The name tells which map a batch is of.
      ...Object.fromEntries(thread.world.mapTasks.map((name) => [name, work])),
      async *parts(input, task) {
        const call = begin(input, task);
        for (let i = 0; i < call.count; i++) {
          if (call.waits === 'turn' || (i === 1 && call.waits !== 'not')) await wait(call, task);
          yield resultFor(call, i, task);
        }
        end(call);
      },
    },
  };
}
