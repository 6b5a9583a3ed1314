// Nest 12 is ESM only and Nest 10 and 11 are CommonJS, so the package ships both formats.
// Each is bundled, because Node takes several times as long to load a hundred small files.
// The source maps hold the sources, so that a stack trace leads to lib/ without that being installed.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, isAbsolute, resolve } from 'node:path';
import { rollup } from 'rollup';
import ts from 'typescript';

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');

const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** Node parses and keeps a bundle's whole text, so it has no comments, and is in one byte a character. */
const typescript = {
  name: 'typescript',
  resolveId: (id, importer) => importer && resolve(dirname(importer), id.replace(/\.js$/, '.ts')),
  load: (id) => readFileSync(id, 'utf8'),
  transform(source) {
    const compilerOptions = { target: 'ES2023', module: 'esnext', removeComments: true, sourceMap: true };
    const output = ts.transpileModule(source.replace(/[\u0100-\uffff]/g, escaped), { compilerOptions });
    return { code: output.outputText.replace(/^\/\/# sourceMappingURL=.*/m, ''), map: output.sourceMapText };
  },
};

/** The entries whose source has another path than their file in dist/. */
const SOURCES = { 'cli/main': 'tools/cli/main', 'cli/hooks': 'tools/cli/loading/hooks' };

let cache;

async function bundle(entries, output) {
  const build = await rollup({
    input: Object.fromEntries(entries.map((entry) => [entry, `lib/${SOURCES[entry] ?? entry}.ts`])),
    external: (id, importer) => importer !== undefined && !id.startsWith('.') && !isAbsolute(id),
    plugins: [typescript],
    cache,
    onwarn(warning) {
      throw new Error(warning.message);
    },
  });
  ({ cache } = build);
  const options = { chunkFileNames: 'library-[hash].js', generatedCode: 'es2015', sourcemap: true };
  await build.write({ ...options, hoistTransitiveImports: false, ...output });
}

for (const folder of ['build', 'dist']) rmSync(folder, { recursive: true, force: true });
// The files in build/ are for the benchmark of the library's own work.
const flags = ['--noEmit', 'false', '--outDir', 'build', '--declarationDir', 'dist/esm'];
// The bundles need nothing from tsc, so it runs beside them.
const compiled = once(spawn(process.execPath, [tsc, ...flags], { stdio: 'inherit' }), 'exit');

await bundle(['index', 'testing/index', 'files/index', 'cli/main', 'cli/hooks'], { dir: 'dist/esm', format: 'es' });
await bundle(['index', 'testing/index', 'files/index'], {
  dir: 'dist/cjs',
  format: 'cjs',
  esModule: true,
  dynamicImportInCjs: false,
});
writeFileSync('dist/cjs/package.json', '{ "type": "commonjs" }\n');
chmodSync('dist/esm/cli/main.js', 0o755);

const [status] = await compiled;
if (status !== 0) process.exit(1);
cpSync('dist/esm', 'dist/cjs', { recursive: true, filter: (path) => !/\.js(\.map)?$/.test(path) });
