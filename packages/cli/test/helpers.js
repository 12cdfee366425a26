import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inRepository, launchNode, tempFolder } from '../../../test/helpers.js';

export const COMMAND = inRepository('packages/cli/bin.js');
export const fixture = (name) => inRepository(`packages/cli/test/fixtures/${name}`);

/** A folder with those files, by their names, in which the command can be run. */
export function createProject(files = {}) {
  const cwd = tempFolder();
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(inRepository(''), join(cwd, 'node_modules/cyclepool'));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  const read = (name) => readFileSync(join(cwd, name), 'utf8');
  const launch = (args, options) => launchNode([COMMAND, ...args], { cwd, ...options });
  return {
    cwd,
    read,
    launch,
    run: (...args) => launch(args).ended,
    /** The data of a trace's page. */
    trace: (name = 'cyclepool-trace.html') => JSON.parse(/id="trace">(.*?)<\/script>/.exec(read(name))[1]),
  };
}
