import { spawn } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { on, once } from 'node:events';
import { closeSync, openSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { describe, expect, onTestFinished, test } from 'vitest';
import { launchNode } from '../../../test/helpers.js';
import { COMMAND, createProject, fixture } from './helpers.js';

const PLAIN = fixture('plain.cjs');
const isLinux = process.platform === 'linux';

/** `more` are further entries of `stdio`, by their numbers. */
function start(args, more = {}, options = {}, project = createProject()) {
  const stdio = Array.from(Object.assign(['pipe', 'pipe', 'pipe'], more), (entry) => entry ?? 'ignore');
  const child = spawn(process.execPath, [COMMAND, 'trace', ...args], { cwd: project.cwd, stdio, ...options });
  onTestFinished(() => child.kill('SIGKILL'));
  return { project, child, status: once(child, 'exit').then(([code, signal]) => signal ?? code) };
}

function open(path, flags) {
  const descriptor = openSync(path, flags);
  onTestFinished(() => closeSync(descriptor));
  return descriptor;
}

async function listen(options) {
  const server = createServer(options).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  return [server, server.address().port];
}

describe('descriptors', () => {
  test.each([[[3, 4, 5]], [[9, 3, 12]], [[17, 16, 200]]])('the program has %j', async (numbers) => {
    const [from, pipe, file] = numbers;
    const project = createProject();
    const more = { [from]: 'pipe', [pipe]: 'pipe', [file]: open(join(project.cwd, 'file'), 'w') };
    const { child, status } = start([PLAIN, 'copy', ...numbers], more, {}, project);
    child.stdio[from].end('for');
    expect([await text(child.stdio[pipe]), await status, project.read('file')]).toEqual([
      `for ${pipe}`,
      0,
      `for ${file}`,
    ]);
  });

  test('masters are traced beside them, and write nothing there', async () => {
    const { project, child, status } = start([fixture('scenes.js'), 'several'], { 3: 'pipe', 4: 'ipc' });
    expect([await text(child.stdio[3]), await status]).toEqual(['', 0]);
    expect(project.trace().lanes.filter(({ kind }) => kind === 'master')).toHaveLength(3);
  });

  test.runIf(isLinux).each([1, 3, 8, 60])(
    'the other end notices when the program closes %i',
    async (number) => {
      const { child, status } = start([PLAIN, 'close', number], { [number]: 'pipe' });
      expect(await text(child.stdio[number])).toBe('');
      child.stdin.end();
      expect(await status).toBe(0);
    },
  );

  test('the page may go to one of them', async () => {
    const script = '"$@" --out /dev/fd/5 "$0" status 0 5>&1 | cat';
    const { stdout } = spawn('sh', ['-c', script, PLAIN, process.execPath, COMMAND, 'trace']);
    expect(await text(stdout)).toContain('exited with status 0');
  });

  test('the command does not wait for a process that the program leaves behind', async () => {
    const { child, status } = start([PLAIN, 'daemon'], { 3: 'pipe', 100: 'pipe' });
    expect(await status).toBe(0);
    child.stdio[3].end();
  });

  test("the environment is the command's", async () => {
    const env = { ONLY: 'this' };
    const { child } = start([PLAIN, 'environment'], { 3: 'ipc' }, { env });
    const plain = await launchNode([PLAIN, 'environment'], { env }).ended;
    expect(await text(child.stdout)).toBe(plain.stdout);
  });

  test('a preload may fork', async () => {
    const project = createProject({
      'preload.cjs': "if (process.argv[2] === 'status') require('child_process').fork('helper.cjs');",
      'helper.cjs': "console.log('helped')",
    });
    const env = { ...process.env, NODE_OPTIONS: '--require ./preload.cjs' };
    const { ended } = project.launch(['trace', PLAIN, 'status', '0'], { env });
    expect(await ended).toMatchObject({ code: 0, stdout: 'helped\n' });
  });
});

describe('the IPC channel', () => {
  function startEcho(serialization) {
    const job = start([PLAIN, 'echo'], { 3: 'ipc' }, { serialization });
    const messages = on(job.child, 'message');
    return {
      ...job,
      ready: once(job.child.stdout, 'data'),
      next: async () => (await messages.next()).value[0],
    };
  }

  describe.each([
    ['at once', () => {}],
    ['when the program runs', ({ ready }) => ready],
  ])('used %s', (_, wait) => {
    test.each([
      ['json', { list: [1, 'é'] }],
      ['advanced', new Map([[1n, new Float64Array([0.5])]])],
    ])('carries messages as %s, in order', async (serialization, value) => {
      const job = startEcho(serialization);
      await wait(job);
      const sent = [value, 'long '.repeat(400_000), ...Array(200).keys()];
      for (const message of sent) job.child.send(message);
      for (const message of sent) expect(await job.next()).toEqual(message);
      job.child.disconnect();
      expect(await job.status).toBe(0);
    });

    test('carries a socket, with all that was sent to it', async () => {
      const [server, port] = await listen({ pauseOnConnect: true });
      const client = connect(port, '127.0.0.1');
      client.write('hello');
      const [socket] = await once(server, 'connection');
      const job = startEcho();
      await wait(job);
      job.child.send('socket', socket);
      expect(await text(client)).toBe('hello back');
    });

    test('carries a server', async () => {
      const [server, port] = await listen();
      const job = startEcho();
      await wait(job);
      job.child.send('server', server);
      expect(await job.next()).toBe('serving');
      server.close();
      expect(await text(connect(port, '127.0.0.1'))).toBe('served');
    });

    test('carries a socket for datagrams', async () => {
      const [socket, sender] = [createSocket('udp4').bind(0, '127.0.0.1'), createSocket('udp4')];
      onTestFinished(() => void sender.close());
      await once(socket, 'listening');
      const { port } = socket.address();
      const job = startEcho();
      await wait(job);
      job.child.send('datagrams', socket);
      expect(await job.next()).toBe('serving');
      socket.close();
      sender.send('hello', port, '127.0.0.1');
      expect(await job.next()).toBe('hello');
    });

    test('is closed by the parent', async () => {
      const job = startEcho();
      const output = text(job.child.stdout);
      await wait(job);
      job.child.disconnect();
      expect([await output, await job.status]).toEqual(['ready\ndisconnected\n', 0]);
    });

    test('is closed by a program that runs on', async () => {
      const job = startEcho();
      const output = text(job.child.stdout);
      await wait(job);
      job.child.send('leave');
      await once(job.child, 'disconnect');
      job.child.stdin.end();
      expect([await output, await job.status]).toEqual(['ready\ndisconnected\n', 0]);
    });
  });

  test('makes the program a worker of a cluster', async () => {
    const project = createProject({
      'primary.cjs': `const cluster = require('cluster');
        cluster.setupPrimary(${JSON.stringify({ exec: COMMAND, args: ['trace', PLAIN, 'worker'] })});
        cluster.fork().on('message', (id) => cluster.disconnect(() => console.log(id)));`,
    });
    expect(await launchNode(['primary.cjs'], { cwd: project.cwd }).ended).toMatchObject({
      code: 0,
      stdout: '1\n',
    });
    expect(project.trace().outcome).toBe('exited with status 0');
  });
});

test("the inspector's port is the program's", async () => {
  const [server, port] = await listen();
  await once(server.close(), 'close');
  const env = { ...process.env, NODE_OPTIONS: `--inspect=127.0.0.1:${port}` };
  const { child, status } = start([PLAIN, 'inspector'], {}, { env });
  expect([await text(child.stdout), await status]).toEqual([
    expect.stringContaining(`//127.0.0.1:${port}/`),
    0,
  ]);
});

describe('output that cannot be written', () => {
  test.each([
    [[], ['stdout'], 0, 0],
    [[], ['stderr'], 0, 0],
    [[], ['stdout', 'stderr'], 7, 7],
    [['--json'], ['stderr'], 0, 0],
    [['--json'], ['stdout', 'stderr'], 7, 7],
    [['--json'], ['stdout'], 0, 1],
  ])('with %j and %j closed, status %i gives %i', async (options, closed, given, expected) => {
    const { project, child, status } = start([...options, PLAIN, 'status', given]);
    for (const name of closed) child[name].destroy();
    expect([await status, project.trace().outcome]).toEqual([expected, `exited with status ${given}`]);
  });

  describe.runIf(isLinux).each([
    [0, 1],
    [7, 7],
  ])('on a full disk, status %i gives %i', (given, expected) => {
    test.each([
      [['--json'], /The summary could not be written to standard output: ENOSPC/, 'cyclepool-trace.html'],
      [['--out', '/dev/full', '--perfetto', 'p.json'], /The page .* could not be written: ENOSPC/, 'p.json'],
      [['--perfetto', '/dev/full'], /Perfetto .* could not be written: ENOSPC/, 'cyclepool-trace.html'],
    ])('%j', async (options, cause, other) => {
      const { project, child, status } = start([...options, PLAIN, 'status', given], {
        1: open('/dev/full', 'w'),
      });
      expect([await text(child.stderr), await status]).toEqual([expect.stringMatching(cause), expected]);
      expect(project.read(other)).not.toBe('');
    });
  });
});
