/**
 * Calls back with each error that would end the thread. The runtime decides which those are, so the program's own
 * listeners and `--unhandled-rejections` work as they do in any thread.
 */
export function onFatalError(listener: (error: unknown) => void): void {
  // Some builds of Node 22 and 24 raise each of a worker's uncaught errors twice.
  const seen = new Set<unknown>();
  const onError = (error: unknown): void => {
    if (seen.has(error)) return;
    seen.add(error);
    listener(error);
  };
  process.on('uncaughtExceptionMonitor', () => {
    if (process.listenerCount('uncaughtException') === 0 && !process.hasUncaughtExceptionCaptureCallback?.())
      process.once('uncaughtException', onError);
  });
  if (process.versions.bun === undefined) return;
  // Bun ends the thread without raising the rejection as an exception first.
  process.on('unhandledRejection', (reason) => {
    if (process.listenerCount('unhandledRejection') === 1) listener(reason);
  });
}
