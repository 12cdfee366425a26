import { listenToProcess } from '../../process-events.js';
import { loadModule } from '../../protocol/load.js';
import type { Module, ModuleSource } from '../../protocol/module.js';
import { stuckImport } from '../../protocol/own-module.js';
import * as ms from '../../timing.js';
import { Deadline } from '../timers.js';

/** An import that waits for the start itself would otherwise hang, or let the process end without a word. */
export function importInMaster(source: ModuleSource, startTimeout: number): Promise<Module> {
  const timeout = Math.max(startTimeout, ms.MIN_IMPORT);
  const deadline = new Deadline();
  let stopListening: () => void;
  return new Promise<Module>((resolve, reject) => {
    const fail = (what: string): void => reject(stuckImport(source.url, what));
    stopListening = listenToProcess('beforeExit', () => fail('it never finishes loading'));
    deadline.set(timeout, () =>
      fail(`it has not finished loading in the master after ${timeout} ms, which startTimeout can raise`),
    );
    loadModule(source).then(resolve, reject);
  }).finally(() => {
    stopListening();
    deadline.clear();
  });
}
