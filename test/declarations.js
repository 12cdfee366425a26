// What the built package declares to TypeScript.

import ts from 'typescript';
import { inRepository } from './helpers.js';

export const files = {
  cyclepool: inRepository('dist/index.d.ts'),
  'cyclepool/core': inRepository('dist/core.d.ts'),
};
const program = ts.createProgram(Object.values(files), {
  module: ts.ModuleKind.NodeNext,
  target: ts.ScriptTarget.ES2022,
  types: [],
});
const checker = program.getTypeChecker();
export const declared = (entry) =>
  checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(files[entry])));

/** The public members of an exported class or type, sorted. */
export function membersOf(name) {
  const symbol = checker.getAliasedSymbol(declared('cyclepool').find((each) => each.name === name));
  const isPublic = (member) =>
    /^[a-z]/.test(member.name) &&
    !(ts.getCombinedModifierFlags(member.declarations[0]) & ts.ModifierFlags.Private);
  return checker
    .getDeclaredTypeOfSymbol(symbol)
    .getProperties()
    .filter(isPublic)
    .map((member) => member.name)
    .sort();
}
