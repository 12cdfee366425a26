import type { Cancel } from './real-time.js';

/** Node warns above ten listeners, so those of all masters share one. */
const byEvent = new Map<string, { listeners: Set<() => void>; callAll: () => void }>();

/** The function must be one that is not listening yet. */
export function listenToProcess(event: string, listener: () => void): Cancel {
  let entry = byEvent.get(event);
  if (entry === undefined) {
    const listeners = new Set<() => void>();
    const callAll = (): void => {
      for (const each of [...listeners]) each();
    };
    entry = { listeners, callAll };
    byEvent.set(event, entry);
    process.on(event, callAll);
  }
  const { listeners, callAll } = entry;
  listeners.add(listener);
  return () => {
    if (!listeners.delete(listener) || listeners.size > 0) return;
    byEvent.delete(event);
    process.off(event, callAll);
  };
}
