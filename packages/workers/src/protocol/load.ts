// Loading modules, which the master does for its hooks and each worker for its own.

import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { CyclepoolError } from '@cyclepool/core';
import { messageOf } from '@cyclepool/core/internal';
import { checkModule, type Module, type Tasks } from './module.js';

/** Node remembers that an import failed, so a mended file needs a new URL. */
const failures = new Map<string, number>();

export async function loadModule(url: string | Module): Promise<Module> {
  if (typeof url !== 'string') return url;
  const failed = failures.get(url) ?? 0;
  const target = new URL(url);
  if (failed > 0 && target.protocol === 'file:') target.searchParams.set('attempt', String(failed + 1));
  try {
    return await importModule(url, target.href);
  } catch (error) {
    failures.set(url, Math.max(failed + 1, failures.get(url) ?? 0));
    throw error;
  }
}

async function importModule(url: string, target: string): Promise<Module> {
  let exported: { default?: unknown; name?: unknown } | undefined;
  try {
    exported = (await importOrExplain(target)).default;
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
  // A default export that was compiled to CommonJS arrives one level down.
  const module = exported?.name === undefined ? (exported?.default ?? exported) : exported;
  checkModule(module, `The default export of ${url}`);
  return module;
}

/** How to fail each import that is under way. They share one listener, since Node warns above ten. */
const importing = new Set<(error: Error) => void>();

function failImports(): void {
  const message =
    'it never finishes loading. If it awaits startMaster itself, move the module to a file of its own';
  for (const reject of importing) reject(new Error(message));
}

/** A program that names itself as a module and awaits the start at its top level would end without a word. */
function importOrExplain(url: string): Promise<{ default?: object }> {
  return new Promise((resolve, reject) => {
    if (importing.size === 0) process.on('beforeExit', failImports);
    importing.add(reject);
    importOrRequire(url)
      .then(resolve, reject)
      .finally(() => {
        importing.delete(reject);
        if (importing.size === 0) process.off('beforeExit', failImports);
      });
  });
}

/** In jest's sandbox, unless it is set up for ES modules, only `require` works. */
async function importOrRequire(url: string): Promise<{ default?: object }> {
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
