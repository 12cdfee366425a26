export interface SignalActions {
  reload(): void;
  quit(): void;
  stop(): void;
}

/** Gives signals the meanings they have for nginx. Returns the function that removes the handlers. */
export function handleSignals({ reload, quit, stop }: SignalActions): () => void {
  const handlers = Object.entries({ SIGHUP: reload, SIGQUIT: quit, SIGTERM: stop, SIGINT: stop });
  for (const [signal, handler] of handlers) process.on(signal, handler);
  return () => {
    for (const [signal, handler] of handlers) process.off(signal, handler);
  };
}
