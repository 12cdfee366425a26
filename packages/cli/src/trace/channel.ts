// The program gets the command's IPC channel itself, so that messages, handles and disconnects need no go-between.
// Node has begun to read that channel before any script runs. What it has read goes to the probe, which puts it back.

import cluster from 'node:cluster';
import { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { describeHandle, type EarlyMessage, hidden, type NativeHandle } from './early-messages.js';

export interface Channel {
  /** Undefined if the parent has disconnected already. */
  fd?: number;
  /** What makes Node open the channel in the program. */
  env: NodeJS.ProcessEnv;
  early: EarlyMessage[];
  /** The descriptors that `close` closes. */
  held: number[];
  close(): void;
}

/** The caller must start the program and call `close` before the event loop turns again. */
export async function takeChannel(): Promise<Channel | undefined> {
  // On Windows a channel has no descriptor to hand over.
  if (process.send === undefined || process.platform === 'win32') return undefined;
  const received: [unknown, unknown][] = [];
  process.on('message', (message, handle) => {
    // Else it would close when the other side has sent all that it has.
    if (handle instanceof Socket) handle.allowHalfOpen = true;
    received.push([message, handle]);
  });
  const native = hidden<NativeHandle & { buffering: boolean }>(process, 'kChannelHandle');
  // The program could make nothing of the second half of a message.
  do await sleep(1);
  while (process.connected && native?.buffering);

  const early = received.map(([message, handle]) => ({ message, handle: describeHandle(handle) }));
  const fd = process.connected ? native?.fd : undefined;
  const env = native &&
    fd !== undefined && {
      NODE_CHANNEL_FD: String(fd),
      NODE_CHANNEL_SERIALIZATION_MODE: hidden(native, 'kMessageBuffer') ? 'advanced' : 'json',
      NODE_UNIQUE_ID: cluster.worker?.id.toString(),
    };
  return {
    fd,
    env: env || {},
    early,
    held: [fd, ...early.map(({ handle }) => handle?.fd)].filter((number) => number !== undefined),
    close() {
      // After `process.disconnect`, a worker of a cluster would exit.
      if (fd !== undefined) native?.close();
      for (const [, handle] of received)
        if (handle instanceof Socket) handle.destroy();
        else (handle as NativeHandle | undefined)?.close();
    },
  };
}
