import { describe, expect, it } from '@jest/globals';
import { DECORATORS, describeEachInstall, project } from './project.js';

const refusal = (message: RegExp) => ({ status: 2, stdout: '', stderr: expect.stringMatching(message) });

/** `end` is what a relative import ends with, and `here` the expression for a file's own place. */
const application = (end: string, here: string) => ({
  'nest-cli.json': { sourceRoot: 'src' },
  'tsconfig.json': { compilerOptions: { emitDecoratorMetadata: false } },
  'src/main.ts': `
    import { NestFactory } from '@nestjs/core';
    import { ShopModule as Root } from './shop.module${end}';
    console.error('main ran');
    void NestFactory.create(Root);`,
  'src/mail/index.ts': `export * from './mailer${end}';`,
  'src/mail/mailer.ts': `
    export abstract class Mailer {}
    export interface Settings { host: string }
    export const enum Key { Smtp = 'smtp.url' }
    export type Port = number;`,
  'src/queue.module.ts': `
    import { Module } from '@nestjs/common';
    import { Mailer } from '@mail';
    @Module({}) export class QueueModule { static mailer = Mailer; }`,
  'src/shop.module.ts': `
    import { Injectable, Module, Optional } from '@nestjs/common';
    import { ConfigModule } from '@nestjs/config';
    import { ConditionalModule, ConditionalOnProperty, importWhen, onProperty, Provides } from 'nestjs-conditional';
    import { Key, Mailer, Port, Settings } from '@mail';

    @Provides(Mailer) @ConditionalOnProperty(Key.Smtp) class SmtpMailer {}
    @Injectable() class Signup { constructor(mailer: Mailer, @Optional() settings: Settings, @Optional() port: Port) {} }
    console.log(Reflect.getMetadata('design:paramtypes', Signup).map((type) => type.name).join(), ${here});

    const queue = async () => {
      const { QueueModule } = await import('./queue.module.js');
      if (QueueModule.mailer !== Mailer) throw new Error('loaded twice');
      return QueueModule;
    };
    @Module({})  export class AppModule {}
    @Module({
      imports: [ConfigModule.forRoot(), ConditionalModule.forRoot(), importWhen(onProperty('queue'), queue)],
      providers: [SmtpMailer, Signup],
    })
    export class ShopModule {}`,
  'verify.options.ts': `
    import { Key } from '@mail';
    const options: object = { fixed: { [Key.Smtp]: 'given' } };
    export default options;`,
});

describeEachInstall([
  ['CommonJS on Nest 10', 'nest10', 'commonjs', 'commonjs', '', '__filename'],
  ['nodenext CommonJS on Nest 11', 'nest11', 'commonjs', 'nodenext', '', '__filename'],
  ['ESM on Nest 12', undefined, 'module', 'nodenext', '.js', 'import.meta.url'],
])('a project in %s', (_, install, type, module, end, here) => {
  const paths = { '@mail': [end ? 'src/mail/index.ts' : 'src/mail'] };
  const { cli, list } = project(
    {
      ...application(end, here),
      'package.json': { name: 'shop', type },
      'base.json': {
        compilerOptions: { ...DECORATORS, module, baseUrl: '.', paths, incremental: true, outDir: 'dist' },
      },
      'tsconfig.build.json': { extends: './base.json', include: ['src'] },
    },
    install,
  );

  it('is found through nest-cli.json and compiled as tsc would, with no file left and main not run', () => {
    const before = list();
    const { status, stdout, stderr } = cli('explain --set smtp.url=x --set queue=true');
    expect(stderr).toMatch(/^Mailer,Object,Number .*src.shop\.module\.ts\n$/);
    expect(stdout).toMatch(/^ON +SmtpMailer[^]*^ON +QueueModule/m);
    expect(status).toBe(0);
    expect(list()).toEqual(before);
  });

  it('takes its options from TypeScript, and its root module from the text of main.ts', () => {
    expect(cli('verify src/main.ts --options verify.options.ts')).toEqual({
      status: 0,
      stdout: expect.stringMatching(/^No problem/),
      stderr: expect.not.stringContaining('main ran'),
    });
  });
});

describe('a monorepo', () => {
  const app = (name: string) => ({
    [`apps/${name}/tsconfig.app.json`]: { extends: '../../tsconfig.json', include: ['src'] },
    [`apps/${name}/src/main.ts`]: `import { AppModule } from './app.module'; NestFactory.create(AppModule);`,
    [`apps/${name}/src/app.module.ts`]: `
      import { Module } from '@nestjs/common';
      import { ConfigModule } from '@nestjs/config';
      import { ConditionalModule, Profile } from 'nestjs-conditional';
      @Profile('${name}') class Job {}
      @Module({ imports: [ConfigModule.forRoot(), ConditionalModule.forRoot()], providers: [Job] })
      export class AppModule {}`,
  });
  const settings = (name: string) => ({
    sourceRoot: `apps/${name}/src`,
    compilerOptions: { tsConfigPath: `apps/${name}/tsconfig.app.json` },
  });
  const { cli, write } = project({
    ...app('api'),
    ...app('worker'),
    'package.json': { name: 'monorepo' },
    'tsconfig.json': { compilerOptions: { ...DECORATORS, module: 'esnext', moduleResolution: 'bundler' }, files: [] },
    'nest-cli.json': {
      ...settings('api'),
      projects: { api: settings('api'), worker: settings('worker'), shared: { type: 'library' } },
    },
  });

  it.each([
    ['explain', 'api'],
    ['explain --project worker', 'worker'],
    ['explain apps/worker/src/app.module.ts', 'worker'],
  ])('gives for "%s" the application %s', (line, name) => {
    expect(cli(line)).toMatchObject({ status: 0, stdout: expect.stringContaining(`profile "${name}" is not active`) });
  });

  it('lists its applications for a project that is none', () => {
    expect(cli('explain --project shared')).toEqual(refusal(/no application "shared".*--project: api, worker\./));
  });

  it.each([
    ['main.js', 'dist/main.js', `console.log('ran')`, /^\S.*main\.js starts the application, so it is not run/],
    ['a bundle', 'dist/server.js', `console.log('ran'); core.NestFactory.create(A)`, /^\S.*server\.js starts the/],
    [
      'a file that starts the application unseen',
      'dist/hidden.js',
      `const { NestFactory: F } = require('@nestjs/core'); F.createApplicationContext(class {}).catch(() => {});`,
      /starts the application, which was stopped/,
    ],
    ['a main that computes its module', 'main.ts', 'NestFactory.create(App.for(1))', /it starts App\.for\(1\)/],
    ['a syntax error', 'broken.ts', 'export class {{', /cannot be compiled[^]*broken\.ts\(1,/],
  ])('refuses %s', (_, file, text, message) => {
    write(file, text);
    expect(cli(`explain ${file}`)).toEqual(refusal(message));
  });

  it('does not run a main file that the root module imports', () => {
    write('cycle/main.ts', `import { App } from './app'; console.log('ran'); NestFactory.create(App);`);
    write('cycle/app.ts', `import './main'; export class App {}`);
    for (const file of ['main', 'app'])
      expect(cli(`explain cycle/${file}.ts`)).toEqual(refusal(/^[^\n]*imports .*main\.ts, which is never run/));
  });

  it('refuses a tsconfig without decorator metadata, under which every wiring would pass', () => {
    write('plain/tsconfig.json', { compilerOptions: { experimentalDecorators: true } });
    write('plain/app.module.ts', '');
    expect(cli('verify plain/app.module.ts')).toEqual(refusal(/emitDecoratorMetadata.*plain.tsconfig\.json/));
  });
});
