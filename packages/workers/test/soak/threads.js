/** The threads that start from now on and have not ended, by their id, so that a soak can terminate them. */
export function watchThreads() {
  const threads = new Map();
  process.on('worker', (thread) => {
    const { threadId } = thread;
    threads.set(threadId, thread);
    thread.once('exit', () => threads.delete(threadId));
  });
  return threads;
}
