const STALL_MILLISECONDS = 60_000;

/** Resolves once a count has stood still for a minute. */
export function stalled(count: () => number): Promise<void> {
  let seen = -1;
  return new Promise((resolve) => {
    setInterval(() => {
      if (count() === seen) resolve();
      seen = count();
    }, STALL_MILLISECONDS).unref();
  });
}
