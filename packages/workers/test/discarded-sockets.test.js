// Sockets and servers that were moved in a value that nobody gets are closed. Only later Nodes can move them.

import { once } from 'node:events';
import net from 'node:net';
import { describe, expect, onTestFinished, test } from 'vitest';
import { code, coded, rejection, start } from './helpers.js';

const HOST = '127.0.0.1';
const canMove = (name) =>
  Object.getOwnPropertySymbols(net[name]?.prototype ?? {}).some((key) => /^messaging_/.test(key.description));

async function listen(port = 0) {
  const server = net.createServer({ pauseOnConnect: true }).listen(port, HOST);
  onTestFinished(() => server.close());
  await once(server, 'listening');
  return server;
}

/** Nothing tells of a port that has become free, so this tries until it can have it. */
async function whenFree(port) {
  while (!(await listen(port).catch((error) => void expect(error.code).toBe('EADDRINUSE'))));
}

/** Each gives an object to move, and a function that waits until it has been closed. */
const KINDS = {
  async Socket() {
    const server = await listen();
    const peer = net.connect(server.address().port, HOST).resume();
    onTestFinished(() => peer.destroy());
    const ended = new Promise((resolve) => peer.on('error', () => {}).on('close', resolve));
    const [socket] = await once(server, 'connection');
    return [socket, () => ended];
  },
  async Server() {
    const server = await listen();
    const { port } = server.address();
    return [server, () => whenFree(port)];
  },
  BoundSocket() {
    const socket = new net.BoundSocket({ host: HOST, port: 0 });
    const { port } = socket.address();
    return [socket, () => whenFree(port)];
  },
};

for (const [name, make] of Object.entries(KINDS)) {
  describe.runIf(canMove(name))(`a moved ${name} is closed`, () => {
    test('if its task does not exist', async () => {
      const [{ master }, [object, closed]] = await Promise.all([start(), make()]);
      const call = master.run('nothing', { object }, { transfer: [object] });
      expect(await rejection(call)).toMatchObject(coded('ERR_UNKNOWN_TASK'));
      await closed();
    });

    test('if its call is aborted in the queue', async () => {
      const [rig, [object, closed]] = await Promise.all([start(), make()]);
      const controller = new AbortController();
      const held = rig.master.run('hold', 'first');
      const call = rig.master.run('echo', { object }, { transfer: [object], signal: controller.signal });
      controller.abort('enough');
      expect(await rejection(call)).toBe('enough');
      await closed();
      rig.note('open');
      await held;
    });

    test('if it comes back as the result of an aborted call', async () => {
      const [rig, [object, closed]] = await Promise.all([start(), make()]);
      const controller = new AbortController();
      async function giveBack({ transfer }, { note, noted }, input) {
        note('began');
        await noted('aborted');
        transfer(input);
        return [input];
      }
      const call = rejection(
        rig.evaluate(giveBack, object, { transfer: [object], signal: controller.signal }),
      );
      await rig.noted('began');
      controller.abort('enough');
      rig.note('aborted');
      expect(await call).toBe('enough');
      await closed();
    });

    test('if it is listed, but the input does not hold it', async () => {
      const [{ master }, [object, closed]] = await Promise.all([start(), make()]);
      expect(await master.run('echo', 1, { transfer: [object] })).toBe(1);
      await closed();
    });
  });
}

test.skipIf(canMove('Socket'))('a socket that Node cannot move is refused, and stays open', async () => {
  const [{ master }, [socket]] = await Promise.all([start(), KINDS.Socket()]);
  expect(await rejection(master.run('echo', 1, { transfer: [socket] }))).toMatchObject(
    coded('ERR_NOT_CLONEABLE'),
  );
  expect(socket.destroyed).toBe(false);
  socket.destroy();
});

test("a program's own class is not taken for Node's by its name", async () => {
  const { master } = await start();
  const server = new (class Server {
    close = () => expect.unreachable();
  })();
  expect(await rejection(master.run('echo', 1, { transfer: [server] }))).toMatchObject(
    coded('ERR_NOT_CLONEABLE'),
  );
});

test('a closer that throws at once harms neither the call nor the other objects', async () => {
  const rig = await start();
  function listAndFail({ transfer }, { watched }) {
    const { port1 } = new MessageChannel();
    port1.close = () => JSON.parse('');
    transfer(port1, ...watched('listed'));
    throw new RangeError('planned');
  }
  expect(await rejection(rig.master.run('evaluate', code(listAndFail)))).toMatchObject({
    message: 'planned',
  });
  await rig.noted('closed listed port');
  expect(await rig.master.run('echo', 1)).toBe(1);
  expect(rig.eventsOf('worker-exit')).toEqual([]);
});
