import { ConfigModule } from '@nestjs/config';
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { basename, resolve } from 'node:path';
import { install } from '../../boot/install.js';
import { wrap } from '../../nest/core/internals.js';
import { spellingsOf } from '../../properties/names/property-names.js';
import { asVariable } from '../../properties/overrides/environment-overrides.js';
import { replaceProcessEnv } from '../../properties/overrides/process-env.js';
import { setSecretStandIns } from '../../properties/secrets.js';
import { alwaysRedact, isPathOfSecret } from '../../properties/values/redaction.js';
import type { Arguments } from './arguments.js';
import type { EnvFile } from './env-file.js';

function redirectConfigModule(path: string, { text, variables }: EnvFile): void {
  wrap(ConfigModule, 'forRoot', (forRoot) => {
    return function (options) {
      // ConfigModule expands only the variables that are not set yet.
      if (options?.expandVariables && !options.ignoreEnvFile && text !== '') {
        for (const [name, value] of Object.entries(variables))
          if (value.includes('$') && process.env[name] === value) delete process.env[name];
      }
      // The variables are set already, and those of --env and --set must not be overridden.
      return forRoot.call(this, { ...options, envFilePath: path, parser: undefined, override: undefined });
    };
  });
}

/** Matches `.env`, `.env.local` and `staging.env`, but not a source file such as `.env.js`. */
const ENV_FILE = /^(\.env(?!\.([cm]?[jt]s|json)$)(\.[\w.-]+)?|.+\.env)$/;

/**
 * Serves the deployment's text from memory, under `path` and in the place of every local env file. An application may load
 * such a file by itself, with dotenv or with Node.
 */
function serveEnvFile(path: string, { text }: EnvFile): void {
  const { existsSync, readFileSync } = fs;
  fs.existsSync = (file) => file === path || existsSync(file);
  fs.readFileSync = ((file: fs.PathOrFileDescriptor, options?: BufferEncoding | { encoding?: BufferEncoding }) => {
    if (typeof file !== 'string' || (file !== path && !ENV_FILE.test(basename(file))))
      return readFileSync(file, options);
    const encoding = typeof options === 'string' ? options : options?.encoding;
    return encoding ? Buffer.from(text).toString(encoding) : Buffer.from(text);
  }) as typeof readFileSync;
  wrap(process, 'loadEnvFile', () => () => undefined);
  syncBuiltinESMExports();
}

/** Keeps the values of some variables out of everything that the command prints. */
export function redactVariables(variables: Readonly<Record<string, string>>): void {
  alwaysRedact(Object.entries(variables).flatMap(([name, value]) => (isPathOfSecret(name, value) ? [] : value)));
}

/**
 * Gives this process the variables of a deployment. It must be called before the application is loaded, so that validation
 * and code that runs on import see them. The variables of `file` become the only ones. Those of `--env` are set next, and
 * then each property from `--set` is set as its usual variable.
 */
export function enterDeployment(file: EnvFile | undefined, { command, variables, properties }: Arguments): void {
  // The library records the calls of ConfigModule.forRoot() from now on, beneath the redirection to the given file.
  install();
  if (file) {
    // No such file exists. Warnings name a .env file by the last part of its path.
    const path = resolve(
      '<deployment>',
      file.name
        .split(' + ')
        .map((name) => basename(name))
        .join(' + '),
    );
    replaceProcessEnv(file.variables);
    redactVariables(file.variables);
    redirectConfigModule(path, file);
    serveEnvFile(path, file);
  }
  Object.assign(process.env, variables);
  redactVariables(variables);
  // The list of properties does not depend on any value, so it needs no secret and takes --set only as a sample.
  setSecretStandIns(command === 'properties' ? 'all' : variables);
  for (const [name, value] of command === 'properties' ? [] : properties) {
    const variable = /^[A-Z\d_]+$/.test(name) ? name : spellingsOf(name).usualVariable;
    process.env[variable] = asVariable(value) ?? '';
  }
}
