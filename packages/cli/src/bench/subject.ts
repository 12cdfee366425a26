// What is to be measured, and the loading of the user's files.

import { pathToFileURL } from 'node:url';
import type { Master, MasterOptions, Module } from 'cyclepool';

export interface Subject {
  /** This and `setup` are absolute paths. */
  module: string;
  task: string;
  /** JSON. */
  input: string | undefined;
  setup: string | undefined;
  isParallel: boolean;
}

export interface Setup {
  options: Partial<MasterOptions>;
  input(master: Master): unknown;
  beforeEach: ((input: unknown) => unknown) | undefined;
}

type Exports = Record<string, unknown>;

const OWN_OPTIONS = {
  modules: 'MODULE',
  workers: '--workers',
  minWorkers: '--workers',
  threads: 'the command',
};

const SETUP_EXPORTS = ['options', 'input', 'beforeEach'];

const isObject = (value: unknown): value is Exports => typeof value === 'object' && value !== null;
const isModule = (each: unknown): each is Module => isObject(each) && 'name' in each && isObject(each.tasks);

/** A CommonJS file's exports arrive as its default export, and one that was compiled from ESM has another inside. */
async function importAll(path: string): Promise<Exports> {
  try {
    const exports: Exports = await import(pathToFileURL(path).href);
    return isObject(exports.default) ? { ...exports, ...exports.default } : exports;
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException)?.code !== 'ERR_UNKNOWN_FILE_EXTENSION' || !/\.[cm]?ts$/.test(path))
      throw cause;
    throw new Error(
      `Node ${process.versions.node} cannot load TypeScript by itself. Install tsx, and set NODE_OPTIONS="--import tsx".`,
    );
  }
}

/** Gives the module, and what to name it by for `startMaster`: its file if it is the default export, and else itself. */
export async function loadModule({
  module: path,
  task,
}: Subject): Promise<{ module: Module; source: string | Module }> {
  const { default: main, ...named } = await importAll(path);
  const modules = [main, ...Object.values(named)].filter(isModule);
  // If none has the task, a call to the first one says which tasks there are.
  const found = modules.find(({ tasks = {} }) => Object.hasOwn(tasks, task)) ?? modules[0];
  if (found === undefined || found === main) return { module: main as Module, source: path };
  return { module: found, source: found.url === undefined ? { ...found, url: path } : found };
}

/** One file may be both the module and the setup. */
function unknownExportsOf(exports: Exports): string[] {
  const { default: main, __esModule, 'module.exports': whole, ...named } = exports;
  const ofModule = isModule(main) ? Object.keys(main) : [];
  const names = Object.keys(named).filter((name) => !isModule(named[name]) && !ofModule.includes(name));
  // The members of a default object are among the named exports.
  if (main !== undefined && !isObject(main)) names.push('default');
  return names.filter((name) => !SETUP_EXPORTS.includes(name));
}

export async function loadSetup(
  { setup: path, input: json }: Subject,
  warn: (warning: string) => void,
): Promise<Setup> {
  const fromFlag = (): unknown => (json === undefined ? undefined : JSON.parse(json));
  if (path === undefined) return { options: {}, input: fromFlag, beforeEach: undefined };
  const exports = await importAll(path);
  const { options, input, beforeEach } = exports;
  for (const name of unknownExportsOf(exports))
    warn(
      `The setup file exports "${name}", which is unknown and ignored. It may export options, input and beforeEach.`,
    );
  if (SETUP_EXPORTS.every((name) => exports[name] === undefined))
    throw new Error('It must export "options" or "input" or "beforeEach", and has none of them.');
  if (options !== undefined && (!isObject(options) || Array.isArray(options)))
    throw new Error('Its "options" must be an object, as startMaster takes it.');
  for (const [name, owner] of Object.entries(OWN_OPTIONS))
    if (options?.[name] !== undefined)
      throw new Error(`Its "options" must leave out "${name}", which ${owner} sets.`);
  if (input !== undefined && typeof input !== 'function')
    throw new Error('Its "input" must be a function, which gets the master and returns the input.');
  if (input !== undefined && json !== undefined) throw new Error('It exports "input", so leave out --input.');
  if (beforeEach !== undefined && typeof beforeEach !== 'function')
    throw new Error('Its "beforeEach" must be a function, which gets the input before each call.');
  return { options: options ?? {}, input: input ?? fromFlag, beforeEach } as Setup;
}
