// Nest 12 is ESM only and Nest 10 and 11 are CommonJS, so the package ships both formats.
// Each is bundled, because Node takes several times as long to load a hundred small files.
import { spawnSync } from 'node:child_process';
import { chmodSync, cpSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { isAbsolute } from 'node:path';
import { rollup } from 'rollup';

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');

async function bundle(entries, output) {
  const build = await rollup({
    input: Object.fromEntries(entries.map((entry) => [entry, `build/${entry}.js`])),
    external: (id, importer) => importer !== undefined && !id.startsWith('.') && !isAbsolute(id),

    onwarn(warning) {
      throw new Error(warning.message);
    },
  });
  await build.write({ chunkFileNames: 'chunk-[hash].js', generatedCode: 'es2015', ...output });
}

for (const folder of ['build', 'dist']) rmSync(folder, { recursive: true, force: true });
const flags = ['--noEmit', 'false', '--outDir', 'build', '--declarationDir', 'dist/esm'];
if (spawnSync(process.execPath, [tsc, ...flags], { stdio: 'inherit' }).status !== 0) process.exit(1);
cpSync('dist/esm', 'dist/cjs', { recursive: true });

await bundle(['index', 'testing/index', 'cli/main'], { dir: 'dist/esm', format: 'es' });
await bundle(['index', 'testing/index'], { dir: 'dist/cjs', format: 'cjs', esModule: true, dynamicImportInCjs: false });
writeFileSync('dist/cjs/package.json', '{ "type": "commonjs" }\n');
chmodSync('dist/esm/cli/main.js', 0o755);
