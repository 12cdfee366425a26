// Listens on the diagnostics channel during one master's life, and checks what it is told.

import { subscribe, unsubscribe } from 'node:diagnostics_channel';

/** Returns the function to call after the master's end. That gives the number of messages. */
export function watchChannel(findings) {
  /** The workers that have started and not exited, each with its steps under way and its count of tasks. */
  const workers = new Map();
  let [count, exits] = [0, 0];
  const listener = (given) => {
    const { type, workerId, stepId, tasks = 0 } = given;
    const wrong = (what) => findings.add('traces wrong', what, given);
    count++;
    if (exits > 0) wrong("after the master's exit");
    if (type === 'master-exit') exits++;
    if (workerId === undefined) return;
    if (type === 'worker-start') workers.set(workerId, { steps: new Set(), tasks: 0 });
    const worker = workers.get(workerId);
    if (worker === undefined) {
      wrong("outside its worker's life");
    } else if (type === 'step-start') {
      worker.steps.add(stepId);
    } else if (type === 'step-end') {
      if (!worker.steps.delete(stepId)) wrong('the end of no step');
    } else if (type === 'activity') {
      if (tasks < worker.tasks) wrong('fewer tasks than before');
      worker.tasks = tasks;
    } else if (type === 'worker-exit') {
      if (worker.steps.size > 0 && !('error' in given)) wrong('a step that never ended');
      workers.delete(workerId);
    }
  };
  subscribe('cyclepool', listener);
  return () => {
    unsubscribe('cyclepool', listener);
    if (workers.size > 0 || exits !== 1) findings.add('traces wrong', 'exits missing', [...workers.keys()]);
    return count;
  };
}
