import type { Master, UntypedModule } from './master/api.js';
import { type MasterOptions, readMasterOptions } from './master/options.js';
import type { AnyModule, ConfigOf } from './protocol/module.js';

/** Without threads it takes the modules themselves, and infers their types. */
export function startMaster<M extends AnyModule>(
  options: Omit<MasterOptions<ConfigOf<M>>, 'modules'> & { threads: false; modules: readonly M[] },
): Promise<Master<M>>;
/**
 * Runs each module's `initModule`, starts the workers, and resolves when all are ready. If anything
 * fails, it unwinds all that began and rejects. The master keeps the process alive until `quit` or `stop`.
 */
export function startMaster<M extends AnyModule = UntypedModule>(
  options: MasterOptions<ConfigOf<M>>,
): Promise<Master<M>>;
export async function startMaster(options: object): Promise<unknown> {
  const { settings, plan } = readMasterOptions(options as MasterOptions);
  // Every worker imports this package too, and starts sooner without the master.
  const { runMaster } = await import('./master/master.js');
  return await runMaster(settings, plan);
}
