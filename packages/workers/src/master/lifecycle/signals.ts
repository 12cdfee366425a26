export interface SignalActions {
  reload(): void;
  quit(): void;
  stop(): void;
}

/** Gives signals the meanings they have for nginx. Returns the function that removes the handlers. */
export function handleSignals({ reload, quit, stop }: SignalActions): () => void {
  // On Windows, SIGHUP means that the console has closed, and the process is ended seconds later.
  const hangUp = process.platform === 'win32' ? stop : reload;
  const handlers = Object.entries({ SIGHUP: hangUp, SIGQUIT: quit, SIGTERM: stop, SIGINT: stop });
  for (const [signal, handler] of handlers) process.on(signal, handler);
  return () => {
    for (const [signal, handler] of handlers) process.off(signal, handler);
  };
}
