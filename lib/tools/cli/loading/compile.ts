import { realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, sep } from 'node:path';
import type * as TS from 'typescript';
import { UsageError } from '../arguments.js';
import { isTypeScript, type Source, type Sources } from './sources.js';

export type TypeScript = typeof TS;

/** The compiler options that emit only JavaScript, which is kept in memory. */
const IN_MEMORY: TS.CompilerOptions = {
  noEmit: false,
  noEmitOnError: false,
  emitDeclarationOnly: false,
  declaration: false,
  declarationMap: false,
  composite: false,
  incremental: false,
  sourceMap: true,
  inlineSourceMap: false,
  inlineSources: false,
  // Without this, the compiler checks the types of each file before it emits it. It has no effect before TypeScript 5.6.
  noCheck: true,
  outFile: undefined,
  rewriteRelativeImportExtensions: false,
  suppressOutputPathCheck: true,
};

/**
 * The code of the diagnostic "No inputs were found". It is not an error here, since the given files are added
 * afterwards.
 */
const NO_INPUTS = [18002, 18003];

/** Loads the project's own installation of TypeScript. */
export function typescriptOf(tsconfig: string): TypeScript {
  const fix = 'Install typescript 5 or 6 in the project, or give the built file of the root module.';
  let ts: Partial<TypeScript>;
  try {
    ts = createRequire(tsconfig)('typescript') as Partial<TypeScript>;
  } catch {
    throw new UsageError(`The package typescript cannot be loaded from ${dirname(tsconfig)}. ${fix}`);
  }
  if (!ts.createProgram || Number.parseInt(ts.version ?? '0') < 5)
    throw new UsageError(`The command cannot compile with typescript ${ts.version}. ${fix}`);
  return ts as TypeScript;
}

function refuse(ts: TypeScript, diagnostics: readonly TS.Diagnostic[]): void {
  if (diagnostics.length === 0) return;
  const text = ts.formatDiagnostics(diagnostics, {
    getCurrentDirectory: () => process.cwd(),
    getCanonicalFileName: (name) => name,
    getNewLine: () => '\n',
  });
  throw new UsageError(`The project cannot be compiled. Repair this first:\n${text.trimEnd()}`);
}

export function readTsconfig(ts: TypeScript, tsconfig: string): TS.ParsedCommandLine {
  const config = ts.getParsedCommandLineOfConfigFile(tsconfig, IN_MEMORY, {
    ...ts.sys,
    onUnRecoverableConfigFileDiagnostic: (diagnostic) => refuse(ts, [diagnostic]),
  }) as TS.ParsedCommandLine;
  refuse(
    ts,
    ts.getConfigFileParsingDiagnostics(config).filter(({ code }) => !NO_INPUTS.includes(code)),
  );
  return config;
}

/**
 * Returns the module format to emit. A project that leaves its modules to a bundler is compiled to the format in its
 * `package.json`.
 */
function moduleKindOf(ts: TypeScript, { module }: TS.CompilerOptions, file: string): TS.ModuleKind {
  const { CommonJS, ESNext, Node16, NodeNext } = ts.ModuleKind;
  if (module !== undefined && (module === CommonJS || (module >= Node16 && module <= NodeNext))) return module;
  const asNode = { module: NodeNext, moduleResolution: ts.ModuleResolutionKind.NodeNext };
  return ts.getImpliedNodeFormatForFile(file, undefined, ts.sys, asNode) === ESNext ? ESNext : CommonJS;
}

/** Whether the project's own files mention a `const enum`, of their own or of a declaration file. */
function usesConstEnums(files: readonly TS.SourceFile[]): boolean {
  const names = new Set(
    files.flatMap(({ text }) => [...text.matchAll(/\bconst\s+enum\s+([\w$]+)/g)].map(([, name]) => name)),
  );
  return (
    names.size > 0 &&
    files.some((file) => !file.isDeclarationFile && file.text.split(/[^\w$]+/).some((word) => names.has(word)))
  );
}

/**
 * Compiles a project as one program, since decorator metadata depends on the types in other files.
 * Type errors are left to the build.
 */
export function compile(ts: TypeScript, config: TS.ParsedCommandLine, files: readonly [string, ...string[]]): Sources {
  const options = { ...config.options, module: moduleKindOf(ts, config.options, files[0]) };
  const host = ts.createCompilerHost(options);
  // Parsing the documentation comments of every declaration file takes time. TypeScript before 5.3 always does it.
  host.jsDocParsingMode = (ts.JSDocParsingMode as TypeScript['JSDocParsingMode'] | undefined)?.ParseNone;
  const cache = ts.createModuleResolutionCache(process.cwd(), (name) => host.getCanonicalFileName(name), options);
  const resolved = new Map<string, Pick<Source, 'imports' | 'libraries'>>();
  host.resolveModuleNameLiterals = (literals, importer, reference, _, file) => {
    const own = { imports: new Map<string, string>(), libraries: new Map<string, string>() };
    resolved.set(file.fileName, own);
    return literals.map((literal) => {
      const mode = ts.getModeForUsageLocation(file, literal, options);
      const result = ts.resolveModuleName(literal.text, importer, options, host, cache, reference, mode);
      const found = result.resolvedModule;
      if (!found || found.extension.startsWith('.d.')) return result;
      const path = realpathSync(found.resolvedFileName);
      if (!found.isExternalLibraryImport) own.imports.set(literal.text, path);
      if (!found.isExternalLibraryImport || !isTypeScript(path) || path.includes(`${sep}node_modules${sep}`))
        return result;
      // A library of the workspace is linked into node_modules. The compiler emits it only if it counts as the project's own.
      own.libraries.set(literal.text, path);
      return { ...result, resolvedModule: { ...found, isExternalLibraryImport: false } };
    });
  };
  const program = ts.createProgram([...files, ...config.fileNames], options, host);
  // To inline const enums, the compiler works out the type of the left side of every dot, which takes most of its time. With
  // isolatedModules it does not, and emits the same code for a project that has none.
  if (!usesConstEnums(program.getSourceFiles())) options.isolatedModules = true;
  const checker = program.getTypeChecker();
  const sources = new Map<string, Source>();
  for (const file of program.getSourceFiles()) {
    if (file.isDeclarationFile || !isTypeScript(file.fileName)) continue;
    refuse(ts, program.getSyntacticDiagnostics(file));
    const symbol = checker.getSymbolAtLocation(file);
    const followsPackage = options.module >= ts.ModuleKind.Node16 || /\.[cm]ts$/.test(file.fileName);
    const kind = followsPackage ? (file.impliedNodeFormat ?? options.module) : options.module;
    const output: { code?: string; map?: string } = {};
    program.emit(file, (name, text) => (output[name.endsWith('.map') ? 'map' : 'code'] = text));
    if (output.code === undefined) continue;
    sources.set(realpathSync(file.fileName), {
      code: output.code.replace(/\n\/\/# sourceMappingURL=.*\s*$/, '\n'),
      map: output.map,
      format: kind === ts.ModuleKind.ESNext ? 'module' : 'commonjs',
      exportNames: symbol ? checker.getExportsOfModule(symbol).map(({ name }) => name) : [],
      ...(resolved.get(file.fileName) ?? { imports: new Map(), libraries: new Map() }),
    });
  }
  return sources;
}
