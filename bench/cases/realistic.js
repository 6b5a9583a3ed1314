// From the start of the process to a listening application of 100 modules and 1,000 providers, with `strict`.
// Each module has a controller behind a guard that no module lists, and imports a shared module and an earlier feature.
// Every fifth module is conditional, and so is one provider in every other module. Half of each kind are on.
import 'reflect-metadata';
import assert from 'node:assert/strict';
import { Controller, Get, Inject, Injectable, Module, UseGuards } from '@nestjs/common';
import { ConfigModule, ConfigService } from '@nestjs/config';
import { ModulesContainer, NestFactory } from '@nestjs/core';
import { classNamed, libraryFor } from '../application.js';
import { report } from '../measure.js';

const library = await libraryFor(process.argv[2]);

const setVariable = (name, value) => (process.env[name] = String(value));
const injecting =
  (...tokens) =>
  (type) =>
    tokens.forEach((token, index) => Inject(token)(type, undefined, index));

const Database = classNamed('Database', Injectable());
const SharedModule = classNamed('SharedModule', Module({ providers: [Database], exports: [Database] }));
const AuthGuard = classNamed('AuthGuard', Injectable());
AuthGuard.prototype.canActivate = () => true;

/** Gives the decorators of a class with a condition, or `undefined` if the application wired by hand leaves it out. */
function switchedBy(property, isOn) {
  setVariable(property.replace('.', '_').toUpperCase(), isOn);
  if (library) return [library.ConditionalOnProperty(property)];
  return isOn ? [] : undefined;
}

function providersOf(feature, earlier) {
  const providers = [];
  for (let index = 0; index < 10; index++) {
    const dependencies = index === 0 ? [Database, ...(earlier ? [earlier] : [])] : providers.slice(-2);
    const condition = index === 9 && feature % 2 === 1 ? switchedBy(`extra${feature}.enabled`, feature % 4 === 1) : [];
    const type = classNamed(
      `Service${feature}_${index}`,
      injecting(...dependencies),
      Injectable(),
      ...(condition ?? []),
    );
    if (condition) providers.push(type);
  }
  // One provider in every fourth module reads a setting.
  if (feature % 4 === 0) {
    setVariable(`FEATURE${feature}_TIMEOUT`, 500);
    const read = library ? library.Value(`feature${feature}.timeout`, { default: 1000 }) : Inject(ConfigService);
    read(providers[5], undefined, 2);
  }
  return providers;
}

const imports = [];
let previous;
for (let feature = 0; feature < 100; feature++) {
  const providers = providersOf(feature, previous?.service);
  const controller = classNamed(
    `Controller${feature}`,
    injecting(providers[8]),
    UseGuards(AuthGuard),
    Controller(`f${feature}`),
  );
  Get()(controller.prototype, 'find', Object.getOwnPropertyDescriptor(controller.prototype, 'find'));
  const isConditional = feature % 5 === 4;
  const condition = isConditional ? switchedBy(`feature${feature}.enabled`, feature % 10 === 4) : [];
  const lists = {
    imports: [SharedModule, ...(previous ? [previous.module] : [])],
    providers,
    controllers: [controller],
  };
  const module = classNamed(`Feature${feature}`, Module({ ...lists, exports: [providers[8]] }), ...(condition ?? []));
  if (condition) imports.push(module);
  if (feature % 5 === 0) previous = { module, service: providers[8] };
}
for (let index = Object.keys(process.env).length; index < 300; index++)
  setVariable(`OTHER_${index.toString(26)}_SETTING`, 'text');

imports.unshift(
  ConfigModule.forRoot({ isGlobal: true, ignoreEnvFile: true }),
  ...(library ? [library.ConditionalModule.forRoot({ strict: true })] : []),
);
const app = await NestFactory.create(classNamed('AppModule', Module({ imports })), { logger: false });
await app.listen(0, '127.0.0.1');
const time = performance.now();
const wrappers = [...app.get(ModulesContainer).values()].flatMap(({ providers }) => [...providers.values()]);
assert.equal(wrappers.filter(({ name }) => /^Service\d/.test(String(name))).length, 880);
await app.close();
report({ time });
