import { Module } from '@nestjs/common';
import { ConfigModule } from '@nestjs/config';
import { NestFactory } from '@nestjs/core';
import { Test } from '@nestjs/testing';
import { afterEach } from '@jest/globals';
import { ConditionalModule } from 'nestjs-conditional';

const open = [];
afterEach(async () => {
  for (const app of open.splice(0)) await app.close();
});

/** Closes the application when the test ends. */
export function closing(app) {
  open.push(app);
  return app;
}

/** A class with a name and decorators, for tests that make many. */
export function classNamed(name, ...decorators): any {
  const type = { [name]: class {} }[name];
  for (const decorate of decorators) decorate(type);
  return type;
}

/** A class decorator that adds a method with its own decorators, which are listed in the order in which they run. */
export const withMethod =
  (key, value, ...decorators) =>
  (type) => {
    const descriptor = { value, writable: true, configurable: true };
    Object.defineProperty(type.prototype, key, descriptor);
    Object.defineProperty(
      type.prototype,
      key,
      Reflect.decorate(decorators.toReversed(), type.prototype, key, descriptor),
    );
  };

export const moduleNamed = (name, metadata, ...decorators) => classNamed(name, Module(metadata), ...decorators);

export const configOf = (tree) => ConfigModule.forRoot({ isGlobal: true, ignoreEnvFile: true, load: [() => tree] });

/** A root module with `ConfigModule` over `config`, `forRoot(options)`, and the given lists. */
export function appModule({ config = {}, options = {}, imports = [], ...lists }: any = {}) {
  return moduleNamed('AppModule', {
    imports: [configOf(config), ConditionalModule.forRoot(options), ...imports],
    ...lists,
  });
}

export const start = async (root) =>
  closing(await NestFactory.createApplicationContext(root, { logger: false, abortOnError: false }));

/** Boots {@link appModule} as `main.ts` would. */
export const boot = (description = {}) => start(appModule(description));

export async function bootHttp(description = {}) {
  return closing(await NestFactory.create(appModule(description), { logger: false, abortOnError: false })).init();
}

export const testingModule = (description = {}) => Test.createTestingModule({ imports: [appModule(description)] });

export function has(app, token) {
  try {
    app.get(token, { each: true });
    return true;
  } catch (error) {
    if (error.constructor.name === 'UnknownElementException') return false;
    throw error;
  }
}
