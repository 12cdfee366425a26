// Two rules of the queue that real threads meet only after a stall, and then show only in their timing.

import { expect, test } from 'vitest';
import { Call } from '../src/master/dispatch/call.js';
import { CallQueue } from '../src/master/dispatch/call-queue.js';
import { Meter } from '../src/master/metrics/meter.js';
import { RUN } from '../src/protocol/messages.js';
import { QUEUE_END } from '../src/transport/layout.js';
import { QueueReader } from '../src/transport/queue.js';

function createQueue() {
  const buffer = new SharedArrayBuffer(QUEUE_END);
  const queue = new CallQueue(buffer, () => undefined);
  const push = (preferred) => {
    const call = new Call(RUN, 'task', undefined, () => {}, new Meter());
    queue.backlog.push(call);
    queue.push(call, queue.findRoom(0), true, preferred);
    return call;
  };
  return { queue, push, reader: new QueueReader(buffer) };
}

test('once a preferred worker is late, the queued calls lose their preferences, and later ones keep theirs', () => {
  const { push, reader } = createQueue();
  const claimNext = () => reader.peek(reader.tail) && [reader.hasPreference, reader.claim(9)];
  // So many that their numbers wrap around.
  for (let round = 0; round < 40; round++) {
    [1, 2, 3].forEach(push);
    expect(claimNext()).toEqual([true, true]);
    reader.dropPreferences();
    push(4);
    expect([2, 3, 4].map(claimNext).map(([hasPreference]) => hasPreference)).toEqual([false, false, true]);
  }
});

test('a call that has settled between its claim and its beginning needs no further worker', () => {
  const { queue, push, reader } = createQueue();
  const [first, second] = [push(0), push(0)];
  reader.peek(reader.tail);
  reader.claim(1);
  expect(queue.firstWaiting).toBe(first);
  first.conclude('settled');
  expect(queue.firstWaiting).toBe(second);
});
