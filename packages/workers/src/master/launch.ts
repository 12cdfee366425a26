// The first steps of a start. They need little code, so that the threads can boot while the master loads the rest.

import { availableParallelism } from 'node:os';
import { presentContext, withoutContext } from '../context.js';
import { EarlyThreads } from './lifecycle/early-threads.js';
import { loadPiscina } from './lifecycle/piscina-thread.js';
import type { StartThread } from './lifecycle/thread.js';
import type { Plan, Settings } from './options.js';

export function launch(settings: Settings, plan: Plan): Promise<unknown> {
  const inContext = presentContext();
  return withoutContext(async () => {
    const count = settings.threads ? Math.min(plan.workers, settings.minWorkers, availableParallelism()) : 0;
    const early = new EarlyThreads(
      settings.threads ? loadPiscina(settings) : await loadInline(),
      count,
      settings,
    );
    try {
      const { runMaster } = await import('./master.js');
      return await runMaster(early.startThread, settings, plan, inContext);
    } finally {
      await early.discard();
    }
  });
}

/** Only then does the master need the worker's code. */
async function loadInline(): Promise<StartThread> {
  const { InlineThread } = await import('./lifecycle/inline-thread.js');
  return (listener) => new InlineThread(listener);
}
