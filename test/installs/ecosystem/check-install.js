import { existsSync } from 'node:fs';

export default function checkInstall() {
  if (!existsSync(new URL('node_modules', import.meta.url))) {
    throw new Error('These tests have an install of their own. Run: npm ci --prefix test/installs/ecosystem');
  }
}
