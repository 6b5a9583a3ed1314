import { expect, it } from '@jest/globals';
import { DECORATORS, project } from './project.js';

const { cli } = project({
  'package.json': { name: 'shop' },
  'tsconfig.json': { compilerOptions: { ...DECORATORS, module: 'nodenext' } },
  'a.env': 'REPORT_CRON=0 1 * * *\nHOOK_PATH=/firstsecret',
  'b.env': 'REPORT_CRON=0 2 * * *\nHOOK_PATH=/othersecret',
  'app.module.mts': `
    import { Controller, Module, Post, SetMetadata } from '@nestjs/common';
    import { ConditionalModule, Configured } from 'nestjs-conditional';
    class Reports {
      @Configured(({ value }) => SetMetadata('SCHEDULER_TYPE', value('report.cron', { default: '0 3 * * *' }))) send() {}
    }
    @Controller('hooks') class Hooks { @Configured(({ value }) => Post(value('hook.path'))) receive() {} }
    @Module({ imports: [ConditionalModule.forRoot()], providers: [Reports], controllers: [Hooks] })
    export class AppModule {}`,
});

it('properties lists the keys of @Configured', () => {
  expect(JSON.parse(cli('properties app.module.mts --json').stdout)).toMatchObject([
    { name: 'hook.path', required: true, readers: [{ by: '@Configured on Hooks.receive (in AppModule)' }] },
    { name: 'report.cron', required: false, default: '0 3 * * *' },
  ]);
});

it('diff names the keys of @Configured that differ and the routes that move, and no value', () => {
  const { status, stdout } = cli('diff app.module.mts --from a.env --to b.env');
  expect([status, stdout]).toEqual([
    0,
    expect.stringContaining('Reports.send (in AppModule) reads "report.cron", which differs'),
  ]);
  expect(stdout).toMatch(/\+ POST \/hooks\/?\*\*\* \(Hooks.receive\)/);
  expect(stdout).not.toMatch(/secret|0 [12] /);
});
