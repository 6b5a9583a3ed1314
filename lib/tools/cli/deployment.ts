import { ConfigModule } from '@nestjs/config';
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { basename } from 'node:path';
import { install } from '../../boot/install.js';
import { wrap } from '../../nest/core/internals.js';
import { spellingsOf } from '../../properties/names/property-names.js';
import { asVariable } from '../../properties/overrides/environment-overrides.js';
import { replaceProcessEnv } from '../../properties/overrides/process-env.js';
import { alwaysRedact, isPathOfSecret } from '../../properties/values/redaction.js';
import type { Deployment } from '../deployment-analysis.js';
import type { EnvFile } from './env-file.js';

function redirectConfigModule({ path, variables }: EnvFile): void {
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

/**
 * Gives this process the variables of a deployment. It must be called before the application is loaded, so that validation
 * and code that runs on import see them. The variables of `file` become the only ones. Each property from `--set` is then
 * set as its usual variable.
 */
export function enterDeployment(file: EnvFile | undefined, properties: Deployment['properties'] = []): void {
  // The library records the calls of ConfigModule.forRoot() from now on, beneath the redirection to the given file.
  install();
  if (file) {
    replaceProcessEnv(file.variables);
    alwaysRedact(Object.entries(file.variables).flatMap(([name, value]) => (isPathOfSecret(name, value) ? [] : value)));
    redirectConfigModule(file);
    redirectLocalFile(file);
  }
  for (const [name, value] of properties) {
    const variable = /^[A-Z\d_]+$/.test(name) ? name : spellingsOf(name).usualVariable;
    process.env[variable] = asVariable(value) ?? '';
  }
}
