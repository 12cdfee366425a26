import ts from 'typescript';
import { inRepository } from './helpers.js';

/** Compiles as a strict library would, writing JavaScript and declarations beside the files if `emit`. Returns the errors. */
export function compile(files, emit) {
  const program = ts.createProgram(files, {
    strict: true,
    declaration: true,
    module: ts.ModuleKind.NodeNext,
    target: ts.ScriptTarget.ES2022,
    lib: ['lib.es2022.d.ts'],
    types: ['node'],
    typeRoots: [inRepository('node_modules/@types')],
  });
  if (emit) program.emit();
  return ts
    .getPreEmitDiagnostics(program)
    .map(
      ({ file, messageText }) => `${file?.fileName}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`,
    );
}
