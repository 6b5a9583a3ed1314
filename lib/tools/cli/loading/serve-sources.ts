import Module from 'node:module';
import { UsageError } from '../arguments.js';
import { initialize, load, resolve } from './hooks.js';
import { libraryOrThrow, resolveIn, type Source, type Sources } from './sources.js';

type Compilable = NodeJS.Module & { _compile(code: string, file: string, format: 'commonjs'): void };

/** The parts of Node's CommonJS loader that every tool for running TypeScript wraps. */
interface CommonJsLoader {
  _resolveFilename: (specifier: string, parent: NodeJS.Module | undefined, ...rest: unknown[]) => string;
  _extensions: Record<string, (module: Compilable, file: string) => void> & { '.js': unknown };
}

let served: Sources = new Map();

export const servedSourceOf = (file: string): Source | undefined => served.get(file);

/** Node 25 deprecates `register()` for `registerHooks()`, which in earlier versions does not work for every kind of module. */
function registerImportHooks(sources: Sources): void {
  const { registerHooks } = Module as { registerHooks?: (hooks: object) => void };
  if (registerHooks && Number.parseInt(process.versions.node) >= 25) {
    void initialize(sources);
    return registerHooks({ resolve, load });
  }
  if (!Module.register) throw new UsageError('TypeScript needs Node 20.6 or later. Give the built file.');
  Module.register(new URL('hooks.js', import.meta.url), { data: sources });
}

/** Makes `import` and `require` take a project's TypeScript files from memory, each under its own path. */
export function serveSources(sources: Sources): void {
  if (sources.size === 0) return;
  served = sources;
  registerImportHooks(sources);

  const loader = Module as unknown as CommonJsLoader;
  const { _resolveFilename: resolveFilename, _extensions: extensions } = loader;
  loader._resolveFilename = (specifier, parent, ...rest) => {
    const importer = parent?.filename ?? '';
    try {
      return resolveIn(sources, specifier, importer) ?? resolveFilename.call(Module, specifier, parent, ...rest);
    } catch (error) {
      return libraryOrThrow(sources, specifier, importer, error);
    }
  };
  for (const extension of ['.ts', '.cts', '.mts', '.tsx']) {
    extensions[extension] = (module, file) => {
      const source = sources.get(file);
      if (!source) throw new UsageError(`${file} is not part of the project. Add it to "include" in the tsconfig.`);
      if (source.format === 'module') throw new UsageError(`${file} is an ES module. Load it with import().`);
      module._compile(source.code, file, 'commonjs');
    };
  }
}
