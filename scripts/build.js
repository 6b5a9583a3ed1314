// Nest 12 is ESM only and Nest 10 and 11 are CommonJS, so the package ships both formats.
import { execFile } from 'node:child_process';
import { chmodSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { promisify } from 'node:util';

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
const compile = (...flags) => promisify(execFile)(process.execPath, [tsc, '--noEmit', 'false', ...flags]);

rmSync('dist', { recursive: true, force: true });
try {
  await Promise.all([
    compile('--outDir', 'dist/esm'),
    compile('--outDir', 'dist/cjs', '--module', 'commonjs', '--moduleResolution', 'bundler'),
  ]);
} catch (error) {
  console.error(error.stdout || error.message);
  process.exit(1);
}
writeFileSync('dist/cjs/package.json', '{ "type": "commonjs" }\n');
chmodSync('dist/esm/cli/main.js', 0o755);
