import { ConfigModule } from '@nestjs/config';
import { NestFactory } from '@nestjs/core';
import { ConditionalModule, ConditionReport, ConfigurationProperties, Value } from 'nestjs-conditional';
import { probe } from '../conditions/holds.js';
import { closing, has, moduleNamed } from '../setup.js';
import { setVariables } from './surroundings.js';

// Each of these reads a property in one of the library's ways, and gives what it got from a started application.

export const byCondition = (condition) => ({ providers: [probe(condition)], resultOf: (app) => has(app, 'probe') });

export function byValue(name, options) {
  class Consumer {
    constructor(readonly got) {}
  }
  Value(name, options)(Consumer, undefined, 0);
  return { providers: [Consumer], resultOf: (app) => app.get(Consumer).got };
}

/** `defaults` gives the fields with their initial values. */
export function byClass(prefix, defaults, options = {}) {
  @ConfigurationProperties(prefix, options)
  class Settings {
    // A public field shows that the class is compiled with its fields in sight.
    placeholder?: never;
    constructor() {
      delete this.placeholder;
      Object.assign(this, defaults());
    }
  }
  return { providers: [Settings], resultOf: (app) => ({ ...app.get(Settings) }) };
}

export function byFactory(name) {
  const factory = (_config, { property }) => ({ provide: 'got', useValue: { value: property(name) } });
  return { factories: [factory], resultOf: (app) => app.get('got').value };
}

export const byProfiles = (condition) => ({
  providers: [probe(condition)],
  resultOf: (app) => app.get(ConditionReport).toJSON().profiles,
});

/** Starts an application with `env` set and `load` loaded. Gives what `reader` got, and the warnings that were logged. */
export async function read(reader, { env = {}, load = {}, config = {}, options = {}, imports = [] }: any = {}) {
  setVariables({ NODE_ENV: undefined, ...env });
  const warnings = [];
  const warn = (message, context) => context === 'ConditionalModule' && warnings.push(message);
  const library = ConditionalModule.forRoot({ factories: reader.factories, ...options });
  const root = moduleNamed('Root', {
    imports: [
      ConfigModule.forRoot({ isGlobal: true, ignoreEnvFile: true, load: [() => load], ...config }),
      library,
      ...imports,
    ],
    providers: reader.providers,
  });
  const logger = { warn, log() {}, error() {} };
  const starting = NestFactory.createApplicationContext(root, { logger, abortOnError: false });
  const app = closing(await starting.catch((error) => Promise.reject(Object.assign(error, { warnings }))));
  return { app, result: reader.resultOf?.(app), warnings };
}

export const quietly = (result) => ({ result, warnings: [] });

/** {@link read} without the application, for comparing. */
export const outcomeOf = (reader, setting = {}) =>
  read(reader, setting).then(({ result, warnings }) => ({ result, warnings }));
