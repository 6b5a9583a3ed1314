import { ConfigModule } from '@nestjs/config';
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { basename } from 'node:path';
import { install } from '../../boot/install.js';
import { wrap } from '../../nest/core/internals.js';
import { replaceProcessEnv } from '../../properties/overrides/process-env.js';
import { alwaysRedact } from '../../properties/values/redaction.js';
import type { EnvFile } from './env-file.js';

function redirectConfigModule({ path, variables }: EnvFile): void {
  // The library's own wrapper of forRoot() is installed beneath this one, so that its warnings are about the given
  // file.
  install();
  wrap(ConfigModule, 'forRoot', (forRoot) => {
    return function (options) {
      // ConfigModule expands only the variables that are not set yet.
      if (options?.expandVariables && !options.ignoreEnvFile) {
        for (const [name, value] of Object.entries(variables))
          if (value.includes('$') && process.env[name] === value) delete process.env[name];
      }
      return forRoot.call(this, { ...options, envFilePath: path, parser: undefined });
    };
  });
}

/** Matches `.env`, `.env.local` and `staging.env`, but not a source file such as `.env.js`. */
const ENV_FILE = /^(\.env(?!\.([cm]?[jt]s|json)$)(\.[\w.-]+)?|.+\.env)$/;

/** Redirects reads of local env files, which an application may load by itself with dotenv or with Node. */
function redirectLocalFile({ path }: EnvFile): void {
  const { readFileSync } = fs;
  fs.readFileSync = ((file: fs.PathOrFileDescriptor, options: null) =>
    readFileSync(
      typeof file === 'string' && ENV_FILE.test(basename(file)) ? path : file,
      options,
    )) as typeof readFileSync;
  wrap(process, 'loadEnvFile', () => () => undefined);
  syncBuiltinESMExports();
}

/** Makes a file's variables the only variables of this process. It must be called before the application is loaded. */
export function enterDeployment(file: EnvFile): void {
  replaceProcessEnv(file.variables);
  alwaysRedact(Object.values(file.variables));
  redirectConfigModule(file);
  redirectLocalFile(file);
}
