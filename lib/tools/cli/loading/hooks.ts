import type { InitializeHook, LoadHook, ResolveHook } from 'node:module';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { libraryOrThrow, resolveIn, type Source, type Sources } from './sources.js';

// This file has Node's hooks for `import`, which serve a compiled project. Before Node 25 they run in a thread of their own,
// where `next` returns a promise. Later versions run them in the main thread, where it returns at once.

let sources: Sources;

const pathOf = (url: string | undefined): string => (url?.startsWith('file:') ? fileURLToPath(url) : '');

/**
 * Creates an ES module that lists the exports of a CommonJS file. Without it, Node would look for the export names in
 * the file's TypeScript source.
 */
function facadeOf(path: string, { exportNames }: Source): string {
  const names = exportNames.filter((name) => name !== 'default').map((name) => JSON.stringify(name));
  return [
    "import { createRequire } from 'node:module';",
    `const exported = createRequire(import.meta.url)(${JSON.stringify(path)});`,
    'export default exported;',
    ...names.map((name, index) => `const e${index} = exported[${name}]; export { e${index} as ${name} };`),
  ].join('\n');
}

export const initialize: InitializeHook<Sources> = (given) => {
  sources = given;
};

export const resolve: ResolveHook = (specifier, context, next) => {
  const importer = pathOf(context.parentURL);
  const file = resolveIn(sources, pathOf(specifier) || specifier, importer);
  const asLibrary = (error: unknown): { url: string; shortCircuit: true } => ({
    url: pathToFileURL(libraryOrThrow(sources, specifier, importer, error)).href,
    shortCircuit: true,
  });
  if (file !== undefined) return { url: pathToFileURL(file).href, shortCircuit: true };
  try {
    const result = next(specifier, context);
    return result instanceof Promise ? result.catch(asLibrary) : result;
  } catch (error) {
    return asLibrary(error);
  }
};

export const load: LoadHook = (url, context, next) => {
  const path = pathOf(url);
  const source = sources.get(path);
  // Hooks in the main thread are called for require() too, which serve-sources.ts handles.
  if (!source || [...(context.conditions ?? [])].includes('require')) return next(url, context);
  const code = source.format === 'module' ? source.code : facadeOf(path, source);
  return { format: 'module', source: code, shortCircuit: true };
};
