// One application, wired in several ways: features of ten providers, every other feature switched on.
import 'reflect-metadata';
import { Inject, Injectable, Module } from '@nestjs/common';
import { ConditionalModule as StockConditionalModule, ConfigModule } from '@nestjs/config';

export const PROVIDERS_PER_FEATURE = 10;

/** Node keeps every class that a file exports, whether or not the application uses it. */
const loaded = [];

export function classNamed(name, ...decorators) {
  const type = {
    [name]: class {
      constructor(dependency) {
        this.dependency = dependency;
      }
      find() {}
      save() {}
    },
  }[name];
  for (const decorate of decorators) decorate(type);
  loaded.push(type);
  return type;
}

function providersOf(feature, decorators = () => []) {
  const providers = [];
  for (let index = 0; index < PROVIDERS_PER_FEATURE; index++) {
    const type = classNamed(`Service${feature}_${index}`, Injectable(), ...decorators());
    if (index > 0) Inject(providers[index - 1])(type, undefined, 0);
    providers.push(type);
  }
  return providers;
}

const moduleOf = (feature, providers) =>
  classNamed(`Feature${feature}`, Module({ providers, exports: providers.slice(-1) }));
const variableOf = (feature) => `FEATURE${feature}_ENABLED`;
const propertyOf = (feature) => `feature${feature}.enabled`;
const isOn = (feature) => process.env[variableOf(feature)] === 'true';

/** Each gives the imports of the root module for one feature. */
const WIRINGS = {
  hand: (feature) => [moduleOf(feature, providersOf(feature))].filter(() => isOn(feature)),
  registerWhen: (feature) => [
    StockConditionalModule.registerWhen(moduleOf(feature, providersOf(feature)), variableOf(feature), { debug: false }),
  ],
  library: (feature, { when, onProperty }) => [
    when(onProperty(propertyOf(feature)), moduleOf(feature, providersOf(feature))),
  ],
  handByProvider: (feature) => [
    moduleOf(
      feature,
      providersOf(feature).filter(() => isOn(feature)),
    ),
  ],
  libraryByProvider: (feature, { ConditionalOnProperty }) => [
    moduleOf(
      feature,
      providersOf(feature, () => [ConditionalOnProperty(propertyOf(feature))]),
    ),
  ],
};

export const libraryFor = (wiring) => (wiring.startsWith('library') ? import('nestjs-conditional') : undefined);

export function configure(providers) {
  for (let feature = 0; feature < providers / PROVIDERS_PER_FEATURE; feature++)
    process.env[variableOf(feature)] = String(feature % 2 === 0);
}

export function declareApplication(wiring, providers, library) {
  const imports = [ConfigModule.forRoot({ isGlobal: true, ignoreEnvFile: true })];
  if (library) imports.push(library.ConditionalModule.forRoot());
  for (let feature = 0; feature < providers / PROVIDERS_PER_FEATURE; feature++)
    imports.push(...WIRINGS[wiring](feature, library));
  return classNamed('AppModule', Module({ imports }));
}
