// Messages that the command has read from its IPC channel before it could hand that to the program.

import { createSocket, Socket as DatagramSocket } from 'node:dgram';
import type { EventEmitter } from 'node:events';
import { Server, Socket } from 'node:net';

/** A message that came before the program ran. Its handle is a descriptor, which the program inherits. */
export interface EarlyMessage {
  message: unknown;
  handle?: { kind: 'socket' | 'server' | 'udp4' | 'udp6'; fd: number; unread?: Buffer | null };
}

export interface NativeHandle {
  fd: number;
  close(): void;
}

/** What Node keeps under a symbol of its own. It has no public way to pass a channel on. */
export function hidden<Value>(owner: object, name: string): Value | undefined {
  const key = Object.getOwnPropertySymbols(owner).find(({ description }) => description === name);
  return key && Reflect.get(owner, key);
}

export function describeHandle(handle: unknown): EarlyMessage['handle'] {
  if (handle instanceof DatagramSocket) {
    const fd = hidden<{ handle: NativeHandle }>(handle, 'state symbol')?.handle.fd as number;
    return { kind: handle.address().family === 'IPv6' ? 'udp6' : 'udp4', fd };
  }
  const fd = (handle as { _handle?: NativeHandle } | undefined)?._handle?.fd;
  if (fd === undefined) return undefined;
  return handle instanceof Socket ? { kind: 'socket', fd, unread: handle.read() } : { kind: 'server', fd };
}

function reopen({ kind, fd, unread }: NonNullable<EarlyMessage['handle']>): unknown {
  if (kind === 'server') return new Server().listen({ fd, exclusive: true });
  if (kind !== 'socket') return createSocket(kind).bind({ fd, exclusive: true });
  const socket = new Socket({ fd, readable: true, writable: true });
  if (unread) socket.unshift(unread);
  return socket;
}

/** In the program. They wait for a listener, and come ahead of all that Node reads itself. */
export function putBack(early: EarlyMessage[]): void {
  const waiting = early.map(({ message, handle }) => [message, handle && reopen(handle)]);
  const events: EventEmitter = process;
  function deliver(): void {
    while (waiting.length > 0 && events.listenerCount('message') > 0)
      events.emit('message', ...(waiting.shift() ?? []));
    if (waiting.length === 0) events.off('newListener', onListener);
  }
  function onListener(name: string | symbol): void {
    if (name === 'message') process.nextTick(deliver);
  }
  if (waiting.length === 0) return;
  events.prependListener('newListener', onListener);
  // An earlier preload may be listening already.
  process.nextTick(deliver);
}
