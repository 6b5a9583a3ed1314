// Nest 12 is ESM only and Nest 10 and 11 are CommonJS, so the package ships both formats.
// Each is bundled, because Node takes several times as long to load a hundred small files.
import { spawnSync } from 'node:child_process';
import { chmodSync, cpSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { isAbsolute } from 'node:path';
import { rollup } from 'rollup';

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');

const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

async function bundle(entries, output) {
  const build = await rollup({
    input: Object.fromEntries(entries.map((entry) => [entry, `build/${entry}.js`])),
    external: (id, importer) => importer !== undefined && !id.startsWith('.') && !isAbsolute(id),

    // One character beyond Latin-1 makes V8 keep the whole source at two bytes a character.
    plugins: [{ name: 'latin-1', renderChunk: (code) => code.replace(/[\u0100-\uffff]/g, escaped) }],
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
