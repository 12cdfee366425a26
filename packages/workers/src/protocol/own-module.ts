// A script may be its own module. These are the two ways in which that goes wrong.

import { CyclepoolError } from '@cyclepool/core';
import type { ModuleSource } from './module.js';

/** In a worker's thread: the URL of the module that it is loading. */
export const loading: { url: string | undefined } = { url: undefined };

/** Each worker would start a master of its own, without end. */
export function refuseUnguardedStart(modules: readonly ModuleSource[]): void {
  if (loading.url === undefined || !modules.some(({ url }) => url === loading.url)) return;
  throw new CyclepoolError(
    'ERR_INVALID_ARGUMENT',
    `A worker that is loading ${loading.url} has started a master on that same module. Put startMaster inside "if (isMainThread)", with isMainThread from node:worker_threads.`,
  );
}

/** The master could never import a module whose top level awaits it. For an async function that has awaited. */
export function refuseAwaitingModule(modules: readonly ModuleSource[]): void {
  const imported = modules.filter(({ module }) => module === undefined).map(({ url }) => url);
  for (const site of imported.length === 0 ? [] : callSites()) {
    const url = site.getFileName() ?? '';
    const isTopLevel = site.getEnclosingLineNumber?.() === 1 && site.getEnclosingColumnNumber() === 1;
    if (site.isAsync() && isTopLevel && !site.getFunctionName() && imported.includes(url))
      throw stuckImport(url, 'it never finishes loading');
  }
}

export function stuckImport(url: string | undefined, what: string): CyclepoolError {
  return new CyclepoolError(
    'ERR_INVALID_ARGUMENT',
    `Cannot load module ${url}: ${what}. If it awaits startMaster, or imports a file that does, move the module to a file of its own. Or give it "url: import.meta.url", and pass the module itself in modules.`,
  );
}

/** V8 lists the functions that await the present one too. */
function callSites(): NodeJS.CallSite[] {
  const { prepareStackTrace } = Error;
  const here: { stack?: unknown } = {};
  Reflect.set(Error, 'prepareStackTrace', (_: Error, sites: NodeJS.CallSite[]) => sites);
  try {
    Error.captureStackTrace(here);
    return Array.isArray(here.stack) ? here.stack : [];
  } finally {
    Reflect.set(Error, 'prepareStackTrace', prepareStackTrace);
  }
}
