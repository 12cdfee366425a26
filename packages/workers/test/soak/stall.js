/** Well above the longest killTimeout and the longest delay before a worker's replacement. */
const STALL_SECONDS = 30;

/** Resolves once a count has stood still for that long. */
export function stalled(count) {
  let seen = -1;
  let seconds = 0;
  return new Promise((resolve) => {
    setInterval(() => {
      seconds = count() === seen ? seconds + 1 : 0;
      seen = count();
      if (seconds === STALL_SECONDS) resolve();
    }, 1000).unref();
  });
}
