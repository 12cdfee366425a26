import type { Master, UntypedModule } from './master/api.js';
import { type MasterOptions, readMasterOptions } from './master/options.js';
import type { AnyModule } from './protocol/module.js';

/**
 * Runs each module's `initModule`, starts the workers, and resolves when all are ready. If anything
 * fails, it unwinds all that began and rejects. The master keeps the process alive until `quit` or `stop`.
 */
export async function startMaster<M extends AnyModule = UntypedModule>(
  options: MasterOptions<M>,
): Promise<Master<M>> {
  const { settings, plan } = readMasterOptions(options as MasterOptions);
  // Every worker imports this package too, and starts sooner without the master.
  const { runMaster } = await import('./master/master.js');
  return (await runMaster(settings, plan)) as unknown as Master<M>;
}
