// The descriptors that the command was given are the program's, each under its own number.

import {
  closeSync,
  constants,
  fstatSync,
  openSync,
  readdirSync,
  readFileSync,
  type Stats,
  statSync,
} from 'node:fs';

/** Node marks this many descriptors as close-on-exec when it starts, and has filled every gap in them before any script runs. */
const FILLED_AT_START = 16;
const O_CLOEXEC = 0o2000000;

/** What is open, by its number. */
export type Descriptors = Map<number, Stats>;

/** Node's own are among them. They cannot always be told from those that were given, and do the program no harm. */
export function listDescriptors(): Descriptors {
  const open: Descriptors = new Map();
  for (const name of attempt(() => readdirSync(process.platform === 'linux' ? '/proc/self/fd' : '/dev/fd')) ??
    []) {
    // The one that read the folder is closed by now.
    const stats = attempt(() => fstatSync(Number(name)));
    // A kqueue looks like a pipe without permissions, and cannot be inherited.
    if (stats !== undefined && stats.mode !== constants.S_IFIFO) open.set(Number(name), stats);
  }
  return open;
}

function attempt<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

/** For `spawn`, from descriptor 3 on. */
export function inherit(open: Descriptors): (number | 'ignore')[] {
  const length = Math.max(2, ...open.keys()) + 1;
  return Array.from({ length }, (_, number) => (open.has(number) ? number : 'ignore')).slice(3);
}

/** With no gap below it, Node keeps a descriptor from the program's own children. */
export function firstGap(stdio: unknown[]): number {
  const gap = stdio.indexOf('ignore');
  return gap < 0 ? stdio.length : gap;
}

function flagsOf(number: number): number {
  const [, flags] = /^flags:\s*(\d+)/m.exec(readFileSync(`/proc/self/fdinfo/${number}`, 'utf8')) ?? [];
  return Number.parseInt(flags, 8);
}

/**
 * Closes this process's copies of the pipes and sockets that it was given, so that their other ends notice when the program
 * closes them. `needed` are the descriptors and paths that the command still uses.
 */
export function release(open: Descriptors, needed: (number | string)[]): void {
  if (process.platform !== 'linux') return;
  const isSame = (a: Stats, b?: Stats): boolean => a.dev === b?.dev && a.ino === b.ino;
  const files = needed
    .filter((item) => typeof item === 'string')
    .map((path) => attempt(() => statSync(path)));
  const ends = [...open]
    .filter(([number, stats]) => (stats.isFIFO() || stats.isSocket()) && !needed.includes(number))
    .map(([number, stats]) => ({ number, stats, flags: attempt(() => flagsOf(number)) }));
  // Node's first is an epoll, which has no type of file.
  const firstOwn = Math.min(
    ...[...open].filter(([, { mode }]) => !(mode & constants.S_IFMT)).map(([number]) => number),
  );
  for (const { number, stats, flags } of ends) {
    if (flags === undefined || files.some((file) => isSame(stats, file))) continue;
    // Node holds both ends of its own pipes, and what a preload has opened comes after those.
    const hasBothEnds = ends.some(
      (other) => isSame(stats, other.stats) && ((other.flags ?? 0) ^ flags) & constants.O_WRONLY,
    );
    const isGiven = number < firstOwn || !(flags & O_CLOEXEC) || (number < FILLED_AT_START && !hasBothEnds);
    if (!isGiven) continue;
    closeSync(number);
    // No file may take the number of a standard stream.
    if (number < 3) openSync('/dev/null', 'r+');
  }
}
