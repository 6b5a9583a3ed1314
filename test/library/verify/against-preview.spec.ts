import { describe, expect, it } from '@jest/globals';
import { Controller, Get, Inject, Injectable, UseGuards } from '@nestjs/common';
import { ConfigModule } from '@nestjs/config';
import { NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { ConditionalModule, onProfile, onProperty, when } from 'nestjs-conditional';
import { verifyWiring } from 'nestjs-conditional/testing';
import { setVariables } from '../environment/surroundings.js';
import { classNamed, moduleNamed, withMethod } from '../setup.js';
import { needing, value } from './applications.js';

// The README's comparison of verification with Nest's option `preview` is this table.

const needs = (name, token, ...decorators) =>
  classNamed(name, (type) => Inject(token)(type, undefined, 0), Injectable(), ...decorators);
const nothing = () => undefined;
const applying = (type) => withMethod('configure', (consumer) => consumer.apply(type).forRoutes('a'));
const conditional = (metadata) => ({
  ...metadata,
  imports: [ConditionalModule.forRoot(metadata.options), ...(metadata.imports ?? [])],
  options: undefined,
});

/** Each row has a mistake, its root module's lists, the variables with which a real start fails, and whether preview finds it. */
const MISTAKES: [string, () => any, Record<string, string>, boolean][] = [
  ['a missing provider', () => ({ providers: [needing('absent')] }), {}, true],
  [
    'a provider that is not exported',
    () => ({ imports: [moduleNamed('Private', { providers: [value('a')] })], providers: [needing('a')] }),
    {},
    true,
  ],
  ['an export of something unknown', () => ({ imports: [moduleNamed('Feature', { exports: ['absent'] })] }), {}, true],
  [
    "a guard's missing dependency",
    () => ({
      controllers: [
        classNamed(
          'Orders',
          withMethod('list', nothing, Get()),
          Controller(),
          UseGuards(needs('Auth', 'absent', withMethod('canActivate', nothing))),
        ),
      ],
    }),
    {},
    true,
  ],
  [
    'a cycle of providers',
    () => ({
      providers: [
        { provide: 'a', useClass: needs('A', 'b') },
        { provide: 'b', useClass: needs('B', 'a') },
      ],
    }),
    {},
    true,
  ],
  [
    "a middleware's missing dependency",
    () => ({ imports: [moduleNamed('Web', {}, applying(needs('Audit', 'absent', withMethod('use', nothing))))] }),
    {},
    true,
  ],
  ['a controller without its decorator', () => ({ controllers: [classNamed('Orders')] }), {}, true],
  [
    'a config loader that throws',
    () => ({ imports: [ConfigModule.forRoot({ load: [() => JSON.parse('{')] })] }),
    {},
    false,
  ],
  [
    'a missing provider behind a switch',
    () => conditional({ providers: [when(onProperty('a.enabled'), needing('absent'))] }),
    { A_ENABLED: 'true' },
    false,
  ],
  [
    'a provider that only another profile lacks',
    () => conditional({ providers: [when(onProfile('!production'), value('a')), needing('a')] }),
    { PROFILES_ACTIVE: 'production' },
    false,
  ],
  [
    'a broken provider that a factory gives',
    () => conditional({ options: { factories: [(config) => (config.get('CACHE') ? needing('absent') : [])] } }),
    { CACHE: 'true' },
    false,
  ],
];

async function fails(root, options = {}) {
  try {
    const app = await NestFactory.create(root, new ExpressAdapter(), {
      logger: false,
      abortOnError: false,
      ...options,
    });
    await (await app.init()).close();
    return false;
  } catch {
    return true;
  }
}

describe.each(MISTAKES)('%s', (_, listsOf, variables, isFoundByPreview) => {
  const root = () => {
    const { options: _options, ...lists } = listsOf();
    return moduleNamed('AppModule', lists);
  };

  it(`is found by verification, and ${isFoundByPreview ? 'also' : 'not'} by a preview`, async () => {
    expect(await verifyWiring(root()).catch(() => ({ ok: false }))).toMatchObject({ ok: false });
    expect(await fails(root(), { preview: true })).toBe(isFoundByPreview);
    setVariables(variables);
    expect(await fails(root())).toBe(true);
  });
});
