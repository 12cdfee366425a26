// Installing the package as a user does.

import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inRepository } from '../helpers.js';

export const INSTALL_TIMEOUT = 600_000;
/** Without what pnpm tells its scripts, which npm would take for its own settings. */
export const env = Object.fromEntries(
  Object.entries(process.env).filter(([key]) => !/^(npm|pnpm)_|^NODE_PATH$/.test(key)),
);
export const sh = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });

/** Returns the tarball's path. */
export function pack(folder) {
  const output = sh(inRepository(''), 'npm', 'pack', '--silent', '--pack-destination', folder);
  return join(folder, output.trim().split('\n').at(-1));
}

/** Makes a new project with those files, by their names, and those packages. */
export function install(app, files, packages) {
  mkdirSync(app);
  for (const [name, text] of Object.entries({ 'package.json': '{ "private": true }', ...files }))
    writeFileSync(join(app, name), text);
  sh(app, 'npm', 'install', ...packages);
}
