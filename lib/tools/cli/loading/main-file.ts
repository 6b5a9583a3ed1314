import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import type * as TS from 'typescript';
import { UsageError } from '../arguments.js';
import type { TypeScript } from './compile.js';

const BOOT_CALL = /NestFactory\w*\s*\.\s*create(Microservice|ApplicationContext)?\b/;

/** An export of another file. */
export interface Imported {
  readonly specifier: string;
  readonly exportName: string;
}

const isNamedMain = (file: string): boolean => /^main\.\w+$/.test(basename(file));

/** Whether a file looks as if it starts the application. A bundle does too. */
export function isMainFile(file: string): boolean {
  if (isNamedMain(file)) return true;
  const code = readFileSync(file, 'utf8').replace(/^\s*(\/\/|\/?\*).*/gm, (line) => (line.includes('*/') ? line : ''));
  return !/\.module\.\w+$/.test(file) && BOOT_CALL.test(code);
}

/**
 * Whether an imported file starts the application. An imported `main.ts` may belong to some feature, so its text is
 * checked as well as its name.
 */
export const isBootingMain = (file: string): boolean => isNamedMain(file) && BOOT_CALL.test(readFileSync(file, 'utf8'));

function importsOf(ts: TypeScript, { statements }: TS.SourceFile): Map<string, Imported> {
  const imports = new Map<string, Imported>();
  for (const { importClause, moduleSpecifier } of statements.filter(ts.isImportDeclaration)) {
    const specifier = (moduleSpecifier as TS.StringLiteral).text;
    if (importClause?.name) imports.set(importClause.name.text, { specifier, exportName: 'default' });
    const bindings = importClause?.namedBindings;
    for (const { name, propertyName = name } of bindings && ts.isNamedImports(bindings) ? bindings.elements : [])
      imports.set(name.text, { specifier, exportName: propertyName.text });
  }
  return imports;
}

/** Finds out from the text of a main file which module it starts. */
export function rootImportOf(ts: TypeScript, main: string): Imported {
  const file = ts.createSourceFile(main, readFileSync(main, 'utf8'), ts.ScriptTarget.Latest, true);
  const calls: TS.CallExpression[] = [];
  const visit = (node: TS.Node): void => {
    if (ts.isCallExpression(node)) calls.push(node);
    ts.forEachChild(node, visit);
  };
  visit(file);
  const boots = calls.filter(({ expression }) => /\bNestFactory\s*\.\s*create\w*$/.test(expression.getText()));
  // A main file may leave NestFactory to a function that several applications share.
  const given =
    boots.length > 0
      ? boots.flatMap((call) => call.arguments.slice(0, 1))
      : calls.flatMap((call) => call.arguments.filter((argument) => argument.getText() === 'AppModule'));
  const [root, ...others] = new Set(given.map((argument) => argument.getText()));
  const imported = root !== undefined && others.length === 0 ? importsOf(ts, file).get(root) : undefined;
  if (imported) return imported;
  const cause =
    root === undefined
      ? 'it has no call of NestFactory'
      : others.length > 0
        ? `it starts several: ${[root, ...others].join(', ')}`
        : `it starts ${root}, which is not a name that it imports`;
  throw new UsageError(
    `The root module cannot be told from ${main}, which is never run: ${cause}. Give a file that exports the root module, such as src/app.module.ts.`,
  );
}
