import type { Master, UntypedModule } from './master/api.js';
import { type MasterOptions, readMasterOptions } from './master/options.js';
import type { FirstConfigOf, ModuleWithAnyConfig } from './protocol/config.js';
import type { AnyModule } from './protocol/module.js';
import { refuseAwaitingModule, refuseUnguardedStart } from './protocol/own-module.js';

type OptionsWith<M, More> = Omit<MasterOptions<FirstConfigOf<M>>, 'modules'> & {
  modules: readonly M[];
} & More;
/** Leaves a list that is empty, or has no type, to the last overload. */
type UnlessUntyped<M> = [M] extends [never] ? never : AnyModule extends M ? never : unknown;

/** Without threads it takes the modules themselves, and infers their types. */
export function startMaster<M extends AnyModule>(
  options: OptionsWith<M, { threads: false }>,
): Promise<Master<M>>;
/** With threads too, if each module has a `url`. */
export function startMaster<M extends AnyModule>(
  options: OptionsWith<M, UnlessUntyped<M> & { modules: readonly { url: string | URL }[] }>,
): Promise<Master<M>>;
/** Modules that declare no config take any. */
export function startMaster<M extends ModuleWithAnyConfig = UntypedModule>(
  options: MasterOptions,
): Promise<Master<M>>;
/**
 * Runs each module's `initModule`, starts the workers, and resolves when all are ready. If anything fails, it unwinds
 * all that began and rejects. Unless it has `unref`, the master keeps the process alive until `quit` or `stop`.
 */
export function startMaster<M extends AnyModule = UntypedModule>(
  options: MasterOptions<FirstConfigOf<M>>,
): Promise<Master<M>>;
export async function startMaster(options: object): Promise<unknown> {
  const { settings, plan } = readMasterOptions(options as MasterOptions);
  if (settings.threads) refuseUnguardedStart(plan.modules);
  // Every worker imports this package too, and starts sooner without the master.
  const { runMaster } = await import('./master/master.js');
  refuseAwaitingModule(plan.modules);
  return await runMaster(settings, plan);
}
