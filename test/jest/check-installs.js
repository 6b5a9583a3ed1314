import { existsSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';

/** Fails with a clear message if the install in which a project resolves its packages has not been made. */
export default function checkInstalls(_settings, { resolver, rootDir }) {
  const install = dirname(resolver);
  if (!existsSync(join(install, 'node_modules')))
    throw new Error(`These tests have an install of their own. Run: npm ci --prefix ${relative(rootDir, install)}`);
}
