// A worker's output travels to the master a piece at a time, and what is left dies with the thread.

const { stdout, stderr } = process;

export function hasUnsentOutput(): boolean {
  return stdout.writableLength > 0 || stderr.writableLength > 0;
}

/** Resolves when the master has had all that was printed so far. */
export function flushOutput(): Promise<unknown> {
  const unsent = [stdout, stderr].filter(
    (stream) => stream.writableLength > 0 && stream.writable && !stream.writableCorked,
  );
  return Promise.all(unsent.map((stream) => new Promise((resolve) => stream.write('', resolve))));
}
