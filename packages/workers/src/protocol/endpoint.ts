import type { MessagePort } from 'node:worker_threads';
import type { Endpoint } from 'comlink';

type Listener = (event: { data: unknown }) => void;

/**
 * A port, as Comlink wants it. Comlink would take the port itself, but from Node 22 on its first
 * `addEventListener` message loads all of `fetch`, which doubles the time that a thread takes to start.
 */
export function endpointOf(port: MessagePort): Endpoint {
  const listeners = new Set<unknown>();
  port.on('message', (data) => {
    for (const listener of listeners) (listener as Listener)({ data });
  });
  return {
    postMessage: (message, transfer) => port.postMessage(message, transfer as never),
    addEventListener: (_, listener) => void listeners.add(listener),
    removeEventListener: (_, listener) => void listeners.delete(listener),
  };
}
