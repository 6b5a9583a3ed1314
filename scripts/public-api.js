// Compares the built package's public declarations with a committed snapshot, or with --update rewrites it.
import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import ts from 'typescript';

const SNAPSHOT = 'test/packaging/public-api.txt';
const ENTRIES = {
  'nestjs-conditional': 'dist/esm/index.d.ts',
  'nestjs-conditional/testing': 'dist/esm/testing/index.d.ts',
  'nestjs-conditional/files': 'dist/esm/files/index.d.ts',
};

const program = ts.createProgram(Object.values(ENTRIES), { module: ts.ModuleKind.NodeNext, types: [] });
const checker = program.getTypeChecker();
const printer = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed });

const isOurs = (file) => resolve(file.fileName).startsWith(resolve('dist'));
const targetOf = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
const byName = (a, b) => a.name.localeCompare(b.name, 'en');

/** The top-level statements of this package that declare a symbol. */
const statementsOf = (symbol) =>
  (targetOf(symbol).declarations ?? [])
    .map((node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node))
    .filter((node) => node.parent && ts.isSourceFile(node.parent) && isOurs(node.parent));

const textOf = (statement) =>
  printer
    .printNode(ts.EmitHint.Unspecified, statement, statement.getSourceFile())
    .replace(/^(export )?(declare )?/, '')
    .replace(/^ +(private (?!constructor)|#private).*\n/gm, '');

function exportsOf(file) {
  const source = program.getSourceFile(file);
  if (!source) throw new Error(`There is no ${file}. Run "npm run build" first.`);
  return checker.getExportsOfModule(checker.getSymbolAtLocation(source)).sort(byName);
}

/** Types that are not exported, and that users meet all the same because an export names them. */
function reachedFrom(exported) {
  const known = new Set(exported.map(targetOf));
  const count = known.size;
  const visit = (node) => {
    const symbol = ts.isIdentifier(node) ? checker.getSymbolAtLocation(node) : undefined;
    if (symbol && statementsOf(symbol).length > 0) known.add(targetOf(symbol));
    ts.forEachChild(node, visit);
  };
  for (const symbol of known) statementsOf(symbol).forEach(visit);
  return [...known].slice(count).sort(byName);
}

function entryOf(symbol) {
  const hasValue = targetOf(symbol).flags & ts.SymbolFlags.Value;
  const isValue = hasValue && !symbol.declarations.some(ts.isTypeOnlyExportDeclaration);
  return [`// ${symbol.name} (${isValue ? 'value' : 'type'})`, ...statementsOf(symbol).map(textOf)].join('\n');
}

function currentApi() {
  const entries = Object.entries(ENTRIES).map(([name, file]) => ({ name, symbols: exportsOf(file) }));
  const augmentations = program
    .getSourceFiles()
    .filter(isOurs)
    .flatMap(({ statements }) => statements.filter(ts.isModuleDeclaration));
  return [
    '# The public API. "npm run api:update" rewrites this file.',
    ...entries.flatMap(({ name, symbols }) => [`## ${name}`, ...symbols.map(entryOf)]),
    '## Named by the above, and not exported',
    ...reachedFrom(entries.flatMap(({ symbols }) => symbols)).flatMap((symbol) => statementsOf(symbol).map(textOf)),
    '## Added to the types of other packages',
    ...augmentations.map(textOf),
  ].join('\n\n');
}

const api = `${currentApi()}\n`;
if (process.argv.includes('--update')) {
  writeFileSync(SNAPSHOT, api);
} else if (readFileSync(SNAPSHOT, 'utf8') === api) {
  console.log(`The public API is as ${SNAPSHOT} has it.`);
} else {
  spawnSync('diff', ['-u', SNAPSHOT, '-'], { input: api, stdio: ['pipe', 'inherit', 'inherit'] });
  console.error('\nThe public API has changed. If that is meant, run "npm run api:update" and commit the result.');
  process.exitCode = 1;
}
