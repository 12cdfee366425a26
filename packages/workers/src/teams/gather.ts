// A value that is small, and bytes alone, waits in the team's memory. Any other is posted to each member, on a
// channel for each pair: Node lets a blocked thread read those, and finds their ends by name.

import type { BroadcastChannel, MessagePort } from 'node:worker_threads';
import { CyclepoolError } from '@cyclepool/core';
import { copyBytes } from '@cyclepool/core/internal';
import { IS_NODE, threads } from '../builtins.js';
import { decode } from '../codec/decode.js';
import { orNotCloneable } from '../codec/errors.js';
import type { Message } from '../codec/message.js';
import { messageWith, type Parcel, unpackValue } from '../codec/parcel.js';
import { Reader } from '../codec/reader.js';
import type { Barrier } from './barrier.js';
import { GATHER, operation } from './operations.js';
import { VALUES, VALUES_SIZE } from './words.js';

const GATHERING = operation(GATHER);
const SUBJECT = 'The value of team.gather';
/** The first byte of a member's room. */
const FOLLOWS = 0;
const IS_POSTED = 1;

/** No heap is known by its index, since each member has another. */
const encodeValue = (value: unknown, keepBuffers: boolean): Message =>
  messageWith(value, SUBJECT, { policy: 'copy', heaps: [], keepBuffers });

function parcelOf(message: Message): Parcel {
  return { bytes: message.copyOfBytes(), attachments: message.attachments?.lists ?? [] };
}

function cannotPost(room: number): CyclepoolError {
  return new CyclepoolError(
    'ERR_UNSUPPORTED',
    `On Bun and Deno, the value of team.gather must be plain data of less than ${room} bytes for a team of this size, with no shared memory. Write larger data to a shared array of the input.`,
  );
}

export function gatherAlone(value: unknown, keepBuffers: boolean): unknown[] {
  const parcel = parcelOf(encodeValue(value, keepBuffers));
  return [orNotCloneable(SUBJECT, () => unpackValue(parcel, []))];
}

export class Gatherer {
  readonly #barrier: Barrier;
  readonly #reader: Reader;
  /** By the other member's rank. They stay open for the team's life, because closing one takes a turn of the event loop. */
  #channels: (BroadcastChannel | undefined)[] = [];

  constructor(barrier: Barrier) {
    this.#barrier = barrier;
    this.#reader = new Reader(barrier.shared.words.buffer);
  }

  gather(value: unknown, keepBuffers: boolean): unknown[] {
    const barrier = this.#barrier;
    const reader = this.#reader;
    const { rank, size, phase } = barrier;
    const room = Math.floor(VALUES_SIZE / size);
    const start = VALUES + (phase & 1) * VALUES_SIZE;
    const message = encodeValue(value, keepBuffers);
    const fits = message.attachments === undefined && message.length < room;
    if (!fits && !IS_NODE) throw cannotPost(room);
    const parcel = fits ? undefined : parcelOf(message);
    reader.bytes[start + rank * room] = fits ? FOLLOWS : IS_POSTED;
    if (fits) copyBytes(reader.bytes, start + rank * room + 1, message.bytes, 0, message.length);
    if (rank === 0) barrier.shared.nameAfter(threads.threadId);
    message.recycle();
    barrier.meet(GATHERING);

    const values: unknown[] = [];
    const posters: number[] = [];
    for (let other = 0; other < size; other++) {
      reader.at = start + other * room;
      if (reader.byte() === IS_POSTED) posters.push(values.push(undefined) - 1);
      else values.push(orNotCloneable(SUBJECT, () => decode(reader, [])));
    }
    if (posters.length > 0) this.#exchange(parcel, posters, values);
    return values;
  }

  /** For when the member has ended. */
  close(): void {
    for (const channel of this.#channels) channel?.close();
    this.#channels = [];
  }

  /** Fills in the values of those ranks. */
  #exchange(own: Parcel | undefined, posters: readonly number[], values: unknown[]): void {
    const barrier = this.#barrier;
    if (this.#channels.length === 0) this.#open();
    if (own !== undefined)
      for (const channel of this.#channels) orNotCloneable(SUBJECT, () => channel?.postMessage(own));
    barrier.meet(GATHERING);
    for (const rank of posters) {
      const channel = this.#channels[rank] as unknown as MessagePort | undefined;
      values[rank] = orNotCloneable(SUBJECT, () =>
        unpackValue(channel === undefined ? own : threads.receiveMessageOnPort(channel)?.message, []),
      );
    }
  }

  /** Nothing may be posted before both ends are there. */
  #open(): void {
    const barrier = this.#barrier;
    const { shared, rank, size } = barrier;
    for (let other = 0; other < size; other++) {
      const name = `${shared.name} ${Math.min(rank, other)} ${Math.max(rank, other)}`;
      this.#channels.push(other === rank ? undefined : new threads.BroadcastChannel(name));
    }
    barrier.meet(GATHERING);
  }
}
