import { beforeAll, expect, it } from '@jest/globals';
import { DECORATORS, describeEachInstall, project } from './project.js';

const library = (name: string) => `
  import { Injectable, Module } from '@nestjs/common';
  import { ConditionalOnProperty } from 'nestjs-conditional';
  import { Store } from './store.js';
  @Injectable() @ConditionalOnProperty('${name}.enabled') class Service { constructor(store: Store) {} }
  @Module({ providers: [Service] }) export class LibraryModule {}`;

describeEachInstall([
  ['module', undefined],
  ['commonjs', 'nest11'],
])('a workspace of the type %s', (type, install) => {
  const { cli, link } = project(
    {
      'package.json': { type },
      '.nest-cli.json': { sourceRoot: 'src', entryFile: 'src/main' },
      'tsconfig.json': {
        compilerOptions: { ...DECORATORS, module: 'nodenext', customConditions: ['source'] },
        include: ['src'],
      },
      'src/main.ts': `
        import { NestFactory } from '@nestjs/core';
        import { AppModule } from './app.module.js';
        void NestFactory.create(AppModule);`,
      'src/app.module.ts': `
        import { Module } from '@nestjs/common';
        import { ConditionalModule } from 'nestjs-conditional';
        import { LibraryModule as Mail } from '@shop/mail';
        import { LibraryModule as Unbuilt } from '@shop/unbuilt';
        @Module({ imports: [ConditionalModule.forRoot(), Mail, Unbuilt] }) export class AppModule {}`,
      'libs/mail/package.json': { name: '@shop/mail', type, exports: './src/index.ts' },
      'libs/mail/src/index.ts': library('mail'),
      'libs/mail/src/store.ts': 'export class Store {}',
      'libs/unbuilt/package.json': {
        name: '@shop/unbuilt',
        type,
        exports: { source: './src/index.ts', default: './dist/index.js' },
      },
      'libs/unbuilt/src/index.ts': library('unbuilt'),
      'libs/unbuilt/src/store.ts': 'export class Store {}',
    },
    install,
  );

  beforeAll(() => ['mail', 'unbuilt'].forEach((name) => link(`@shop/${name}`, `libs/${name}`)));

  it('is found through .nest-cli.json, and verified with the source of its linked libraries', () => {
    const { stdout, stderr } = cli('verify --json');
    expect(stderr).toBe('');
    expect(JSON.parse(stdout).problems).toMatchObject([
      { properties: { 'mail.enabled': 'true' }, location: 'libs/mail/src/index.ts:5' },
      { properties: { 'unbuilt.enabled': 'true' }, location: 'libs/unbuilt/src/index.ts:5' },
    ]);
  });
});
