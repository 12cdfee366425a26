// Loading modules, which the master does for its hooks and each worker for its own.

import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { CyclepoolError } from '@cyclepool/core';
import { messageOf } from '@cyclepool/core/internal';
import { checkModule, type Module, type ModuleSource, type Tasks } from './module.js';

type Exports = { default?: { default?: unknown; name?: unknown } };

/** Node remembers that an import failed, so a mended file needs a new URL. */
const failures = new Map<string, number>();

export async function loadModule({ url = '', name, module }: ModuleSource): Promise<Module> {
  if (module !== undefined) return module;
  const failed = failures.get(url) ?? 0;
  const target = new URL(url);
  if (failed > 0 && target.protocol === 'file:') target.searchParams.set('attempt', String(failed + 1));
  try {
    return await importModule(url, target.href, name);
  } catch (error) {
    failures.set(url, Math.max(failed + 1, failures.get(url) ?? 0));
    throw error;
  }
}

async function importModule(url: string, target: string, name: string | undefined): Promise<Module> {
  let exports: Exports;
  try {
    exports = await importOrRequire(target);
  } catch (cause) {
    const hint =
      (cause as NodeJS.ErrnoException)?.code === 'ERR_UNKNOWN_FILE_EXTENSION'
        ? '. For TypeScript on Node 20, install tsx and run "node --import tsx".'
        : '';
    throw new CyclepoolError(
      'ERR_INVALID_ARGUMENT',
      `Cannot load module ${url}: ${messageOf(cause)}${hint}`,
      { cause },
    );
  }
  const exported = exports.default;
  if (name !== undefined) return findModule(url, name, [exports, exported ?? {}].flatMap(Object.values));
  // A default export that was compiled to CommonJS arrives one level down.
  const module = exported?.name === undefined ? (exported?.default ?? exported) : exported;
  checkModule(module, `The default export of ${url}`);
  return module;
}

function findModule(url: string, name: string, exported: unknown[]): Module {
  const module = exported.find((each) => typeof each === 'object' && (each as Module | null)?.name === name);
  if (module === undefined) {
    const message = `${url} does not export the module "${name}", which has it as its url. Export it, also when isMainThread is false.`;
    throw new CyclepoolError('ERR_INVALID_ARGUMENT', message);
  }
  checkModule(module, `The module "${name}" of ${url}`);
  return module;
}

/** In jest's sandbox, unless it is set up for ES modules, only `require` works. */
async function importOrRequire(url: string): Promise<Exports> {
  try {
    return await import(url);
  } catch (error) {
    if (!String((error as NodeJS.ErrnoException)?.code).startsWith('ERR_VM_DYNAMIC_IMPORT_CALLBACK_MISSING'))
      throw error;
    const path = fileURLToPath(url);
    return { default: createRequire(path)(path) };
  }
}

/** All tasks by name. */
export function collectTasks(modules: readonly Module[]): Map<string, Tasks[string]> {
  const tasks = new Map<string, Tasks[string]>();
  for (const module of modules) {
    for (const [name, task] of Object.entries(module.tasks ?? {})) {
      if (tasks.has(name)) {
        const first = modules.find((other) => Object.hasOwn(other.tasks ?? {}, name));
        throw new CyclepoolError(
          'ERR_INVALID_ARGUMENT',
          `Modules "${first?.name}" and "${module.name}" both have a task "${name}". Rename one.`,
        );
      }
      tasks.set(name, task.bind(module.tasks));
    }
  }
  return tasks;
}
