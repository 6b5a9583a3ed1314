import { expect, it } from '@jest/globals';
import { Controller, forwardRef, Get, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import request from 'supertest';
import { classNamed, closing, moduleNamed } from '../setup.js';
import { asOnNestAlone } from './compare.js';

function serving(name) {
  @Controller('x')
  class Routes {
    @Get() get() {
      return name;
    }
  }
  return moduleNamed(name, { controllers: [Routes] });
}

const slowly = (module) => new Promise((resolve) => setTimeout(resolve, 5, { module }));

it.each([
  ['one of them comes in a slow promise', (_Root, P, Q) => [{ module: moduleNamed('M', {}), imports: [slowly(P), Q] }]],
  [
    'a cycle passes through a promised module',
    (Root, P, Q) => {
      const Back = moduleNamed('Back', { imports: [forwardRef(() => Root)] });
      return [Promise.resolve({ module: moduleNamed('M', { imports: [Back, P] }) }), Q];
    },
  ],
  [
    'dynamic modules refer back to the root',
    (Root, P, Q) => {
      const X = moduleNamed('X', { imports: [forwardRef(() => Root)] });
      const Y = moduleNamed('Y', { imports: [forwardRef(() => X), forwardRef(() => P)] });
      return [{ module: X }, { module: Y }, { module: Q }];
    },
  ],
])('of two controllers for one route, the same answers as on Nest alone when %s', async (_shape, importsOf) => {
  const answer = await asOnNestAlone(async (library) => {
    const Root = classNamed('Root');
    Module({ imports: [...importsOf(Root, serving('P'), serving('Q')), library] })(Root);
    const app = await closing(await NestFactory.create(Root, { logger: false, abortOnError: false })).init();
    return (await request(app.getHttpServer()).get('/x')).text;
  });
  expect(answer).toMatch(/^[PQ]$/);
});
