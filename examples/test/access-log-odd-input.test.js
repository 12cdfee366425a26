// Input that could be miscounted without a word. Each is counted right, or refused with its cause.

import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { startMaster } from 'cyclepool';
import { describe, expect, onTestFinished, test } from 'vitest';
import { inRepository, launch, launchExample, tempFolder } from '../../test/helpers.js';
import { count } from '../dist/access-log/job.js';
import accessLog from '../dist/access-log/module.js';
import { countLines } from '../dist/access-log/parse.js';
import { sliceFile } from '../dist/access-log/slices.js';

const PREFIX = '192.0.2.1 - - [01/Jan/2026:12:00:00 -0500]';
const record = (request = 'GET /a HTTP/1.1', rest = '200 10 "-" "agent"') => `${PREFIX} "${request}" ${rest}`;
const LOG = `${record()}\n`.repeat(3);
const joined = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));

function parse(line) {
  const found = [];
  const add = (text, start, end, _, bytes) =>
    found.push(`${Buffer.from(text.subarray(start, end))} ${bytes}`);
  const tally = { requests: 0, malformed: 0 };
  const text = joined(line, '\n', Buffer.alloc(8));
  countLines(text, text.length - 8, { statuses: new Float64Array(1000), add }, tally);
  expect(tally.requests).toBe(found.length);
  return [...found, ...Array(tally.malformed).fill('malformed')];
}

function fileOf(content) {
  const path = join(tempFolder(), 'access.log');
  writeFileSync(path, content);
  return path;
}

/** The whole job, but with no process or thread of its own. */
async function summarise(content, top = 10) {
  const master = await startMaster({ threads: false, modules: [accessLog] });
  onTestFinished(() => master.stop());
  return count(master, sliceFile(fileOf(content), 2), { workers: 1, top });
}

const inShell = (command, ...args) =>
  launch('sh', [
    '-c',
    command.replace('JOB', '"$0" "$1" --workers 1'),
    process.execPath,
    inRepository('examples/dist/access-log/main.js'),
    ...args,
  ]).ended;

test.each([
  ['GET /annual report.pdf HTTP/1.1', '/annual report.pdf'],
  ['GET /a  b c?d e HTTP/1.1', '/a  b c'],
  ['GET /a HTTP/1.1 b HTTP/2', '/a HTTP/1.1 b'],
  ['GET   /a   HTTP/1.1 ', '/a'],
  ['GET /a HTTP/1.1\\r\\n', '/a'],
  ['OPTIONS /a b RTSP/1.0', '/a b'],
  ['GET /without a protocol', '/without a protocol'],
  ['GET /docs/HTTP/1.1', '/docs/HTTP/1.1'],
  ['GET /a[0] \\"b\\" HTTP/1.1', '/a[0] \\"b\\"'],
  ['GET ?a HTTP/1.1', ''],
  ['OPTIONS * HTTP/1.0', '*'],
  ['RPC_IN_DATA /a HTTP/1.1', '/a'],
  ['M-SEARCH /a HTTP/1.1', '/a'],
  ['GET HTTP/1.1', '-'],
  ['GET   HTTP/2', '-'],
  ['GET ', '-'],
  ['GET', '-'],
  ['- - -', '-'],
])('the path of "%s" is "%s"', (request, path) => {
  expect(parse(record(request))).toEqual([`${path} 10`]);
});

const second = record('GET /b HTTP/1.1');
test.each([
  ['two records', record() + second, ['/a 10', '/b 10']],
  ['three, with spaces or CR between', `${record()} ${second}\r${record()}`, ['/a 10', '/b 10', '/a 10']],
  ['one that is cut in its agent, and another', record().slice(0, -3) + second, ['/a 10', '/b 10']],
  ['one that is cut in its request, and another', record().slice(0, 50) + second, ['/b 10', 'malformed']],
  ['a size that runs into the next address', record(undefined, '200 10') + second, ['/b 10', 'malformed']],
  ['NULs around records', `\0\0${record(undefined, '200 10')}\0\0\0${second}\0`, ['/a 10', '/b 10']],
  ['no-break spaces', record().replaceAll(' ', '\u00a0'), ['/a 10']],
  ['only NULs', '\0\0\0 \0', []],
  [
    'an agent that quotes a record',
    record(undefined, `200 10 "[x] " "${second.replaceAll('"', '\\"')}"`),
    ['/a 10'],
  ],
  ['more fields', record(undefined, '200 10 88 0.001 [up] "id"'), ['/a 10']],
  [
    "nginx's ISO time, and more fields",
    '::1 - - [2026-01-01T12:00:00+00:00] "GET /a HTTP/1.1" 200 10 0.5',
    ['/a 10'],
  ],
  [
    'a finer time, in the combined format',
    '::1 - - [2026-01-01T12:00:00.000Z] "GET /a HTTP/1.1" 200 10 "-" "-"',
    ['/a 10'],
  ],
  [
    "Envoy's, behind a prefix",
    'proxy stdout F [2026-01-01T12:00:00.000Z] "GET /a HTTP/1.1" 200 - via_upstream - "-" 0 512',
    ['malformed'],
  ],
  [
    'the bytes received first',
    'app - [2026-01-01T12:00:00.000+0000] "GET /a HTTP/1.1" 200 0 512 "-"',
    ['malformed'],
  ],
])('a line with %s', (_, line, expected) => {
  expect(parse(line)).toEqual(expected);
});

test.each([
  ['NULs of several buffers before a record', joined(Buffer.alloc(900_000), LOG, Buffer.alloc(300_000)), 3],
  ['NULs that end just before a buffer does', joined(Buffer.alloc(2 ** 18 - 30), LOG), 3],
  ['gzipped NULs', gzipSync(joined(LOG, Buffer.alloc(900_000), LOG)), 6],
  ['NULs behind a gzip stream', joined(gzipSync(LOG), Buffer.alloc(600_000)), 3],
  ['no line feed at all', record().repeat(20_000), 20_000],
  [
    'a record behind an agent of several buffers',
    record(undefined, `200 10 "${'x'.repeat(900_000)}"`) + LOG,
    4,
  ],
])('counts a log with %s', async (_, content, requests) => {
  expect(await summarise(content)).toMatchObject({ requests, malformed: 0, bytes: 10 * requests });
});

test.each([0, 1, 2, 3, 7, 10])('the top %i of tied paths go by their bytes, in UTF-8 or not', async (top) => {
  const latin1 = (path) => Buffer.from(path, 'latin1');
  const ranked = [
    ['/\\xE9', '/\\xE9'],
    ['/z', '/z'],
    ['/é', '/é'],
    [latin1('/\xe9'), '/\\xE9'],
    ['/\uff21', '/\uff21'],
    ['/😀', '/😀'],
    [latin1('\xff/'), '\\xFF/'],
  ];
  const lines = ranked.map(([path], i) => joined(`${PREFIX} "GET `, path, ` HTTP/1.1" 200 ${i}\n`)).reverse();
  // The second time, each line is in a buffer of its own.
  const content = joined(...lines, ...lines.flatMap((line) => ['\n'.repeat(70_000), line]));
  expect((await summarise(content, top)).top).toEqual(
    ranked.slice(0, top).map(([, path], i) => ({ path, requests: 2, bytes: 2 * i })),
  );
});

describe('colour codes change nothing', () => {
  const lines = [
    record(),
    record('POST /Ûm/é?q=1 HTTP/1.1', '404 512'),
    record('GET /a[0m\\x1B[31m HTTP/2', '304 -'),
    record('-', '400 0'),
    record() + second,
    '[03/Mar/2025 10:15:10] "GET /django HTTP/1.1" 500 145',
    '[2026-01-01T12:00:00.000Z] "GET /envoy HTTP/1.1" 200 0 512 "-"',
    'Press CTRL+C to quit',
    '',
  ];
  const clean = `${lines.join('\n')}\n`;
  const everywhere = (text, code) => [...text].map((char) => code + char).join('');
  const summaryOf = (times) => ({
    requests: 7 * times,
    malformed: 2 * times,
    bytes: 687 * times,
    status: { 200: 3 * times, 304: times, 400: times, 404: times, 500: times },
    top: [
      ['/a', 2, 20],
      ['-', 1, 0],
      ['/a[0m\\x1B[31m', 1, 0],
      ['/b', 1, 10],
      ['/django', 1, 145],
      ['/Ûm/é', 1, 512],
    ].map(([path, requests, bytes]) => ({ path, requests: requests * times, bytes: bytes * times })),
  });

  test.each([
    ['nowhere', clean],
    ['inside the quotes, as Flask has them', clean.replace(/\] "(.*?)"/g, '] "\x1b[35m\x1b[1m$1\x1b[0m"')],
    ['behind the time, as Django has them', clean.replace(/\] (".*)/g, '] \x1b[31;1m$1\x1b[0m')],
    [
      'around the status and the size',
      clean.replace(/" (\d+) (\S+)/g, '" \x1b[32m$1\x1b[39m \x1b[2m$2\x1b[m'),
    ],
    ['around each line, with the reset on the next', clean.replace(/.*\n/g, '\x1b[33m$&\x1b[0m')],
    ['as true colours', everywhere(clean, '\x1b[38;2;255;128;0m\x1b[48:5:17m')],
    ['as grep writes them', everywhere(clean, '\x1b[01;31m\x1b[K')],
    ['as tput writes them', everywhere(clean, '\x1b(B\x1b[m\x1b[m\x0f')],
  ])('%s', async (_, content) => {
    expect(await summarise(content)).toEqual(summaryOf(1));
  });

  const coloured = everywhere(clean, '\x1b[1;32m');
  const long = coloured.repeat(200) + clean.repeat(600) + coloured.repeat(200);
  test.each([
    ['plain', () => long],
    ['gzipped', () => gzipSync(long)],
    ['UTF-16', () => Buffer.from(long, 'utf16le')],
  ])('in a %s log whose buffers end amid codes', async (_, content) => {
    expect(await summarise(content())).toEqual(summaryOf(1000));
  });

  test('in a line of several buffers', async () => {
    const content = everywhere(record(), '\x1b[32m').repeat(5000);
    expect(await summarise(content)).toMatchObject({ requests: 5000, malformed: 0, bytes: 50_000 });
  });
});

describe('refuses', () => {
  const tar = (format) =>
    execFileSync('tar', ['-cf', '-', `--format=${format}`, '-C', join(fileOf(LOG), '..'), 'access.log']);
  const many = LOG.repeat(5000);
  test.each([
    ['a tar archive', () => tar('gnu'), /a tar file/],
    ['an old tar archive, gzipped', () => gzipSync(tar('v7')), /a tar file/],
    ['a tar archive behind lines', () => joined(many, tar('posix')), /a tar file/],
    ['gzip behind lines', () => joined(many, gzipSync(LOG), many), /a gzip file/],
    ['gzip behind a last line with no end', () => joined(many.trimEnd(), gzipSync(LOG)), /a gzip file/],
    ['zstd behind lines', () => joined(many, Buffer.from('28b52ffd2458', 'hex')), /a zstd file/],
    ['UTF-16 behind UTF-8', () => joined(many, Buffer.from(LOG, 'utf16le')), /a UTF-16 file/],
    [
      'UTF-32',
      () => Buffer.from(Uint32Array.from(`\ufeff${LOG}`, (char) => char.charCodeAt(0)).buffer),
      /a UTF-32 file/,
    ],
    ['lines behind gzip', () => joined(gzipSync(LOG), LOG), /data behind its gzip stream/],
    [
      'NULs and gzip behind gzip',
      () => joined(gzipSync(LOG), '\0', gzipSync(LOG)),
      /data behind its gzip stream/,
    ],
    [
      'many NULs and lines behind gzip',
      () => joined(gzipSync(many), Buffer.alloc(600_000), LOG),
      /data behind its gzip stream/,
    ],
    ["Envoy's format", () => '[2026-01-01T12:00:00.000Z] "GET /a HTTP/1.1" 200 - 0 512 3 2 "-"\n', /Envoy/],
    ['JSON lines', () => `${JSON.stringify({ log: `${record()}\n`, stream: 'stdout' })}\n`, /JSON/],
  ])('%s', async (_, content, cause) => {
    await expect(summarise(content())).rejects.toThrow(cause);
  });
});

describe('standard input', () => {
  test.each([
    ['plain', LOG],
    ['gzipped', gzipSync(LOG)],
  ])('is read for -, %s and beside a file', async (_, content) => {
    const { child, ended } = launchExample('access-log/main.js', [
      '-',
      fileOf(LOG),
      '--json',
      '--workers',
      '1',
    ]);
    child.stdin.end(content);
    expect(JSON.parse((await ended).stdout).requests).toBe(6);
  });

  test('may be a file', async () => {
    expect(JSON.parse((await inShell('JOB --json - <"$2"', fileOf(LOG))).stdout).requests).toBe(3);
  });

  test.each([
    ['echo noise | JOB -', /Cannot read standard input: no line/],
    ['echo | JOB - -', /only once/],
  ])('%s fails', async (command, cause) => {
    expect(await inShell(command)).toMatchObject({ code: 1, stderr: expect.stringMatching(cause) });
  });
});

describe('output that cannot be written is a failure', () => {
  const paths = Array.from({ length: 200 }, (_, i) => record(`GET /page-${i} HTTP/1.1`)).join('\n');
  const failure = { code: 1, stderr: expect.stringMatching(/^Cannot write the output: .*\n$/) };
  test.each([
    'JOB "$2" >/dev/full',
    'JOB --json "$2" >/dev/full',
    'ulimit -f 1; JOB --top 200 "$2" >"$2.out"',
  ])('%s', async (command) => {
    expect(await inShell(command, fileOf(paths))).toMatchObject(failure);
  });

  test('a pipe that is closed', async () => {
    const { child, ended } = launchExample('access-log/main.js', ['-', '--workers', '1']);
    child.stdout.destroy();
    child.stdin.end(LOG);
    expect(await ended).toMatchObject(failure);
  });
});
