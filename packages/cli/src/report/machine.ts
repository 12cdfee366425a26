import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { availableParallelism, cpus, totalmem } from 'node:os';
import { join } from 'node:path';

export interface Machine {
  hardware: string;
  software: string;
  quick: boolean;
}

const MANIFEST = createRequire(import.meta.url).resolve('cyclepool/package.json');

/** Of the package that the file `from` would load. */
export function versionOf(name: string, from: string = MANIFEST): string {
  const require = createRequire(from);
  // Not all packages export their package.json, so it is asked for by its path.
  const places = (require.resolve.paths(name) ?? []).map((folder) => join(folder, name, 'package.json'));
  const file = name === 'cyclepool' ? MANIFEST : places.find(existsSync);
  return file === undefined ? 'of an unknown version' : require(file).version;
}

/** `peers` are further packages, each with its version. */
export function describeMachine(quick: boolean, peers: string[] = []): Machine {
  const memory = Math.round(totalmem() / 2 ** 30);
  const own = ['cyclepool', 'piscina', 'tinybench'].map((name) => `${name} ${versionOf(name)}`);
  return {
    hardware: `${cpus()[0]?.model.trim()}, ${availableParallelism()} cores, ${memory} GiB, ${process.platform} ${process.arch}`,
    software: [`Node ${process.versions.node}`, ...own, ...peers].join(', '),
    quick,
  };
}

export function remarksOn({ hardware, software, quick }: Machine): string[] {
  const warning = 'A quick run: it is short and the JIT is cold, so these figures mean little.';
  return [hardware, software, ...(quick ? [warning] : [])];
}
