import { listenToProcess } from '../../process-events.js';

type SignalActions = Record<'reload' | 'quit' | 'stop', () => void>;

/** Gives signals the meanings they have for nginx. Returns the function that removes the handlers. */
export function handleSignals({ reload, quit, stop }: SignalActions): () => void {
  // On Windows, SIGHUP means that the console has closed, and the process is ended seconds later.
  const hangUp = process.platform === 'win32' ? stop : reload;
  const handlers = Object.entries({ SIGHUP: hangUp, SIGQUIT: quit, SIGTERM: stop, SIGINT: stop });
  const cancels = handlers.map(([signal, handler]) => listenToProcess(signal, handler));
  return () => {
    for (const cancel of cancels) cancel();
  };
}
