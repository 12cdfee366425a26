import ts from 'typescript';
import { inRepository } from './helpers.js';

/** Compiles as a strict user would, writing JavaScript beside the files if `emit`. Returns the errors. */
export function compile(files, emit) {
  const program = ts.createProgram(files, {
    strict: true,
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
