import { CyclepoolError } from '../errors.js';

const FLAGS =
  'Compile it with -fPIC -matomics -mbulk-memory -fvisibility=default, and link it with --experimental-pic -shared --shared-memory --max-memory=2147483648 --allow-undefined.';

/** `name` is the module's, as `compile` gives it. */
export function cannotLoad(name: string, why: string, cause?: unknown): CyclepoolError {
  const options = cause === undefined ? undefined : { cause };
  return new CyclepoolError('ERR_INVALID_ARGUMENT', `Cannot load ${name}: ${why}`, options);
}

export function wronglyBuilt(name: string, why: string, cause?: unknown): CyclepoolError {
  return cannotLoad(name, `${why}. ${FLAGS}`, cause);
}

export function notInMemory(what: string): CyclepoolError {
  return new CyclepoolError(
    'ERR_INVALID_ARGUMENT',
    `${what} is not in the kernel's WebAssembly memory. It must come from a master or a Heap that has the option wasm: true, and from the same one as the kernel's pool.`,
  );
}
