import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ConfigService } from '@nestjs/config';
import { configFiles } from 'nestjs-conditional/files';
import { read } from '../environment/reading.js';
import { fileWith } from '../environment/surroundings.js';

/** A folder with these files, until the test ends. */
export function folderWith(files) {
  const dir = join(dirname(fileWith('')), 'config');
  mkdirSync(dir);
  for (const [name, content] of Object.entries<any>(files)) {
    mkdirSync(dirname(join(dir, name)), { recursive: true });
    writeFileSync(join(dir, name), content);
  }
  return dir;
}

/** Starts an application on these files. `before` and `after` are other config loaders. */
export function startOn(files, { reader = {}, before = [], after = [], config = {}, ...setting }: any = {}) {
  return read(reader, {
    ...setting,
    config: { ...config, load: [...before, configFiles({ dir: folderWith(files) }), ...after] },
  });
}

/** What `ConfigService` has at a key. */
export const valueIn = async (files, key, setting = {}) =>
  (await startOn(files, setting)).app.get(ConfigService).get(key);

/** The value of the key `a` in a base file. */
export const valueOfA = (yaml, env = {}) => valueIn({ 'application.yml': yaml }, 'a', { env });
