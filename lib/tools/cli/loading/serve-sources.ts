import Module from 'node:module';
import { UsageError } from '../arguments.js';
import { resolveIn, type Sources } from './sources.js';

type Compilable = NodeJS.Module & { _compile(code: string, file: string, format: 'commonjs'): void };

/** The parts of Node's CommonJS loader that every tool for running TypeScript wraps. */
interface CommonJsLoader {
  _resolveFilename: (specifier: string, parent: NodeJS.Module | undefined, ...rest: unknown[]) => string;
  _extensions: Record<string, (module: Compilable, file: string) => void> & { '.js': unknown };
}

/** Makes `import` and `require` take a project's TypeScript files from memory, each under its own path. */
export function serveSources(sources: Sources): void {
  if (sources.size === 0) return;
  if (!Module.register) throw new UsageError('TypeScript needs Node 20.6 or later. Give the built file.');
  Module.register(new URL('hooks.js', import.meta.url), { data: sources });

  const loader = Module as unknown as CommonJsLoader;
  const { _resolveFilename: resolveFilename, _extensions: extensions } = loader;
  loader._resolveFilename = (specifier, parent, ...rest) =>
    resolveIn(sources, specifier, parent?.filename ?? '') ?? resolveFilename.call(Module, specifier, parent, ...rest);
  for (const extension of ['.ts', '.cts', '.mts', '.tsx']) {
    extensions[extension] = (module, file) => {
      const source = sources.get(file);
      if (!source) throw new UsageError(`${file} is not part of the project. Add it to "include" in the tsconfig.`);
      if (source.format === 'module') throw new UsageError(`${file} is an ES module. Load it with import().`);
      module._compile(source.code, file, 'commonjs');
    };
  }
}
