import { readFileSync } from 'node:fs';
import { availableParallelism, cpus, totalmem } from 'node:os';

export interface Machine {
  hardware: string;
  software: string;
  quick: boolean;
}

const PACKAGES = ['cyclepool', 'piscina', 'tinybench'];
const PEERS = [
  'tinypool',
  'poolifier',
  '@thi.ng/malloc',
  'typedarray-pool',
  'structurae',
  'typed-struct',
  'sharedmap',
  'lmdb',
];

export function describeMachine(quick: boolean, hasPeers: boolean): Machine {
  const versionOf = (name: string): string =>
    JSON.parse(readFileSync(new URL(`../../node_modules/${name}/package.json`, import.meta.url), 'utf8'))
      .version;
  const memory = Math.round(totalmem() / 2 ** 30);
  return {
    hardware: `${cpus()[0]?.model.trim()}, ${availableParallelism()} cores, ${memory} GiB, ${process.platform} ${process.arch}`,
    software: [
      `Node ${process.versions.node}`,
      ...[...PACKAGES, ...(hasPeers ? PEERS : [])].map((name) => `${name} ${versionOf(name)}`),
    ].join(', '),
    quick,
  };
}

/** The powers of two below the number of cores, and that number. */
export function defaultWorkerCounts(): number[] {
  const counts = [];
  for (let count = 1; count < availableParallelism(); count *= 2) counts.push(count);
  return [...counts, availableParallelism()];
}
