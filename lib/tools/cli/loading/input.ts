import { realpathSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { UsageError, type Arguments } from '../arguments.js';
import { withStatus } from '../terminal.js';
import { compile, readTsconfig, typescriptOf } from './compile.js';
import { isBootingMain, isMainFile, rootImportOf } from './main-file.js';
import { findProject, tsconfigOf } from './nest-project.js';
import { isTypeScript, type Source, type Sources } from './sources.js';

/**
 * The location of the root module, and the compiled TypeScript that the command needs. None of that code has run yet.
 */
export interface CommandInput {
  readonly file: string;
  readonly exportName?: string;
  readonly sources: Sources;
}

function existing(file: string, fix: string): string {
  if (statSync(resolve(file), { throwIfNoEntry: false })?.isFile()) return realpathSync(file);
  throw new UsageError(`There is no file ${resolve(file)}. ${fix}`);
}

/** Neutralises the main file, which must not run even if another file imports it. */
function withoutMain(sources: Sources, main: string): Sources {
  const source = sources.get(main) as Source;
  const message = `it imports ${main}, which is never run. Move what it needs from there to another file.`;
  return new Map(sources).set(main, {
    ...source,
    code: `throw new Error(${JSON.stringify(message)});\n${source.code.replace(/^#!.*/, '')}`,
  });
}

function fromSource(file: string, tsconfig: string, isMain: boolean, others: readonly string[]): CommandInput {
  const ts = typescriptOf(tsconfig);
  const config = readTsconfig(ts, tsconfig);
  // Without the metadata no class would seem to need anything, and every wiring would pass.
  if (!config.options.experimentalDecorators || !config.options.emitDecoratorMetadata)
    throw new UsageError(`Nest needs experimentalDecorators and emitDecoratorMetadata. Turn both on in ${tsconfig}.`);
  const imported = isMain ? rootImportOf(ts, file) : undefined;
  const sources = withStatus('Compiling the source…', () => compile(ts, config, [file, ...others]));
  if (!imported) return { file, sources: [...sources.keys()].filter(isBootingMain).reduce(withoutMain, sources) };
  const { imports, libraries } = sources.get(file) as Source;
  const root = imports.get(imported.specifier) ?? libraries.get(imported.specifier);
  if (root !== undefined) return { file: root, exportName: imported.exportName, sources: withoutMain(sources, file) };
  throw new UsageError(
    `${file} imports its root module from "${imported.specifier}", which is no source file of the project. Give the file of the root module.`,
  );
}

function fromBuild(file: string, optionsFile: string | undefined): CommandInput {
  if (isMainFile(file))
    throw new UsageError(
      `${file} starts the application, so it is not run. Give no file, to use the source through nest-cli.json, or give the file of the root module, such as src/app.module.ts.`,
    );
  if (optionsFile === undefined) return { file, sources: new Map() };
  const tsconfig = tsconfigOf(optionsFile);
  const ts = typescriptOf(tsconfig);
  return { file, sources: compile(ts, { ...readTsconfig(ts, tsconfig), fileNames: [] }, [optionsFile]) };
}

export function findInput({ file: given, project, exportName, optionsFile }: Arguments): CommandInput {
  const options = optionsFile === undefined ? [] : [existing(optionsFile, 'Check the path after --options.')];
  const others = options.filter(isTypeScript);
  let input: CommandInput;
  if (given === undefined) {
    const { main, tsconfig } = findProject(project);
    input = fromSource(realpathSync(main), tsconfig, true, others);
  } else if (isTypeScript(given)) {
    const file = existing(given, 'Give the file of the root module, or none to find it through nest-cli.json.');
    input = fromSource(file, tsconfigOf(file), isMainFile(file), others);
  } else {
    input = fromBuild(existing(given, 'Build the application, or give its source: src/app.module.ts.'), others[0]);
  }
  return { ...input, exportName: exportName ?? input.exportName };
}
