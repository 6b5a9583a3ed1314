import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { run, write } from '../packaging/commands.js';

const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

function packedLibrary(): string {
  const file = readdirSync(here('../../build')).find((name) => name.endsWith('.tgz'));
  if (!file) throw new Error('These tests need the packed library. Run "npm run test:builders".');
  return here(`../../build/${file}`);
}

/** Imports have no extension in a CommonJS project, and `importWhen` takes the form that docs/modules.md gives for it. */
const asCommonJs = (source: string): string =>
  source
    .replace(/( from '\.\/.*)\.js'/g, "$1'")
    .replace(/await import\('(.*)\.js'\)/, "require('$1') as typeof import('$1.js')");

/** Installs one of `projects/` with the library, and gives it `application/` as its sources. */
export function createProject(name: string, folder: string): void {
  cpSync(here(`projects/${name}`), folder, { recursive: true });
  run(folder, ['npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', packedLibrary()]);
  const { type } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as { type?: string };
  for (const file of readdirSync(here('application'))) {
    const source = readFileSync(here(`application/${file}`), 'utf8');
    write(folder, { [`src/${file}`]: type === 'module' ? source : asCommonJs(source) });
  }
}
