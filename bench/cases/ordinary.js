// From the start of the process to a listening application of 30 modules, each with five providers and a controller.
// Every tenth provider is conditional, and half of those are on.
import 'reflect-metadata';
import assert from 'node:assert/strict';
import { Controller, Get, Inject, Injectable, Module } from '@nestjs/common';
import { ConfigModule } from '@nestjs/config';
import { ModulesContainer, NestFactory } from '@nestjs/core';
import { classNamed, libraryFor } from '../application.js';
import { report } from '../measure.js';

const library = await libraryFor(process.argv[2]);

function moduleOf(feature) {
  const providers = Array.from({ length: 5 }, (_, index) => classNamed(`Service${feature}_${index}`, Injectable()));
  providers.slice(1).forEach((type, index) => Inject(providers[index])(type, undefined, 0));
  const controller = classNamed(`Controller${feature}`, Controller(`feature${feature}`));
  Inject(providers[0])(controller, undefined, 0);
  Get()(controller.prototype, 'find', Object.getOwnPropertyDescriptor(controller.prototype, 'find'));
  if (feature % 2 === 0) {
    process.env[`FEATURE${feature}_ENABLED`] = String(feature % 4 === 0);
    if (library) library.ConditionalOnProperty(`feature${feature}.enabled`)(providers.at(-1));
    else if (feature % 4 !== 0) providers.pop();
  }
  return classNamed(`Feature${feature}`, Module({ providers, controllers: [controller] }));
}

const imports = [
  ConfigModule.forRoot({ isGlobal: true, ignoreEnvFile: true }),
  ...(library ? [library.ConditionalModule.forRoot()] : []),
  ...Array.from({ length: 30 }, (_, feature) => moduleOf(feature)),
];
const app = await NestFactory.create(classNamed('AppModule', Module({ imports })), { logger: false });
await app.listen(0, '127.0.0.1');
const time = performance.now();
const wrappers = [...app.get(ModulesContainer).values()].flatMap(({ providers }) => [...providers.values()]);
assert.equal(wrappers.filter(({ name }) => /^Service\d/.test(String(name))).length, 143);
await app.close();
report({ time });
