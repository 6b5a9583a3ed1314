import { expect, it } from '@jest/globals';
import { ConfigService } from '@nestjs/config';
import { MetadataScanner, ModuleRef, ModulesContainer, NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { Test } from '@nestjs/testing';
import fc from 'fast-check';
import request from 'supertest';
import { seeded, tally } from '../order/seeded.js';
import { declare } from './declare.js';
import { applications, NAMESPACES } from './random-applications.js';

const idOf = (instance) => instance?.id;
const nameOf = (token) => String(token.name ?? token.toString()).replace(/\((UUID: .*|[\da-f-]{36})\)/, '');

/** The names and the metadata that an explorer finds on an instance that has a tag. */
function explore({ instance }) {
  const tag = instance?.constructor && Reflect.getMetadata('tag', instance.constructor);
  if (!tag) return [];
  const prototype = Object.getPrototypeOf(instance);
  const jobs = (names) =>
    names.filter((name) => name.startsWith('job')).map((name) => [name, Reflect.getMetadata('tag', instance[name])]);
  return {
    tag,
    scanned: jobs(new MetadataScanner().getAllMethodNames(prototype)),
    own: jobs(Object.getOwnPropertyNames(prototype)),
  };
}

function attempt(get) {
  try {
    return get();
  } catch (error) {
    return error.constructor.name;
  }
}

async function create(root, inTest) {
  if (!inTest) return NestFactory.create(root, new ExpressAdapter(), { logger: false, abortOnError: false });
  const module = await Test.createTestingModule({ imports: [root] }).compile();
  return module.createNestApplication(new ExpressAdapter(), { logger: false });
}

/** Boots an application, sends it requests and closes it. Gives all that could be seen of it. */
async function observe(description, withLibrary) {
  const events = [];
  const { root, consumers, tokens } = declare(description, withLibrary, events);
  const app = await (await create(root, description.inTest)).init();
  const modules = [...app.get(ModulesContainer).values()].filter(({ name }) => !name.startsWith('Conditional'));
  const seen = {
    modules: modules.map(({ name, providers, controllers, injectables }) => ({
      name,
      members: [providers, controllers, injectables].map((wrappers) => [...wrappers.keys()].map(nameOf)),
      injected: [...controllers.values()].map(({ instance }) => instance.args.map(idOf)),
      explored: [...providers.values()].flatMap(explore),
      strict: tokens.map((token) => attempt(() => idOf((providers.get(ModuleRef).instance as any).get(token)))),
    })),
    injected: consumers.map((consumer) => attempt(() => app.get(consumer).args.map(idOf))),
    get: tokens.map((token) => attempt(() => idOf(app.get(token)))),
    each: tokens.map((token) => attempt(() => app.get(token, { each: true }).map(idOf))),
    config: NAMESPACES.map((namespace) => attempt(() => app.get(ConfigService).get(`${namespace}.id`))),
    answers: [],
  };
  await app.listen(0, '127.0.0.1');
  for (const path of ['/x', '/y', '/x/z']) seen.answers.push((await request(await app.getUrl()).get(path)).text);
  await app.close();
  return { ...seen, events };
}

it.each([
  ['with forRoot() and no condition', false],
  ['with conditions, less what is off,', true],
])('an application %s is the same as on Nest alone', async (_kind, withConditions) => {
  const { count, kinds } = tally();
  await fc.assert(
    fc.asyncProperty(applications(withConditions), async (description) => {
      const stock = await observe(description, false);
      expect(await observe(description, true)).toEqual(stock);
      if (stock.answers.some((text) => /^M\d/.test(text))) count('a route');
      if (stock.modules.some(({ explored }) => explored.some(({ scanned }) => scanned.length > 0))) count('a job');
      if (stock.config.some((id) => /^M\d/.test(id))) count('a loader');
      if (stock.events.some((event) => event.startsWith('middleware'))) count('middleware');
      if (stock.each.some((ids) => Array.isArray(ids) && ids.length > 1)) count('a repeated token');
    }),
    seeded(100),
  );
  expect(kinds()).toEqual(['a job', 'a loader', 'a repeated token', 'a route', 'middleware']);
});
