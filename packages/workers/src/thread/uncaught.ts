/**
 * Calls back with each error that would end the thread. The runtime decides which those are, so the program's own
 * listeners and `--unhandled-rejections` work as they do in any thread.
 */
export function onFatalError(listener: (error: unknown) => void): void {
  process.on('uncaughtExceptionMonitor', () => {
    if (process.listenerCount('uncaughtException') === 0 && !process.hasUncaughtExceptionCaptureCallback?.())
      process.once('uncaughtException', listener);
  });
  if (process.versions.bun === undefined) return;
  // Bun ends the thread without raising the rejection as an exception first.
  process.on('unhandledRejection', (reason) => {
    if (process.listenerCount('unhandledRejection') === 1) listener(reason);
  });
}
