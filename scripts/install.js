// Installs the dependencies if they are missing or out of date, so that every pnpm script works in a
// fresh clone. pnpm can do this itself, but its silent reporter would then hide a failure.

import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';

const { npm_execpath: manager = '', npm_lifecycle_event: script } = process.env;
const read = (path) => existsSync(path) && readFileSync(path, 'utf8');

if (
  manager.includes('pnpm') &&
  script !== 'prepare' &&
  read('pnpm-lock.yaml') !== read('node_modules/.pnpm/lock.yaml')
) {
  const [command, ...args] = [
    ...(/\.[cm]?js$/.test(manager) ? [process.execPath, manager] : [manager]),
    ...['install', '--frozen-lockfile', '--reporter=append-only'],
  ];
  const { status } = spawnSync(command, args, { stdio: ['inherit', 2, 2] });
  if (status !== 0) process.exit(1);
}
