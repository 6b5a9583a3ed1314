import { describe, expect, it } from '@jest/globals';
import { DECORATORS, describeEachInstall, project } from './project.js';

const FILES = {
  'package.json': { name: 'shop' },
  'nest-cli.json': {},
  'tsconfig.json': { compilerOptions: { ...DECORATORS, module: 'commonjs' } },
  'src/main.ts': `import { AppModule } from './app.module'; NestFactory.create(AppModule);`,
  'src/app.module.ts': `
    import 'dotenv/config';
    import { Controller, Get, Injectable, Module, Post, SetMetadata } from '@nestjs/common';
    import { ConfigModule } from '@nestjs/config';
    import * as c from 'nestjs-conditional';

    abstract class Gateway {}
    @c.Provides(Gateway) @c.ConditionalOnProperty('stripe.key') class StripeGateway {}
    @c.Provides(Gateway) @c.Fallback() @c.ConditionalOnProperty('fakes') class FakeGateway {}
    @Injectable() class Checkout { constructor(gateway: Gateway) {} }
    @c.ConditionalOnProperty('shell') class OfShell {}
    @c.ConditionalOnProperty('local') class OfLocalFile {}
    @c.ConditionalOnProperty('expanded', { havingValue: 'eu-1' }) class Expanded {}

    @Controller('orders') class Orders {
      @Get() list() {}
      @Post('seed') @c.ConditionalOnProperty('fakes') seed() {}
    }
    @Injectable() class Nightly { @SetMetadata('SCHEDULER_TYPE', 1) run() {} }
    @Module({ providers: [Nightly] }) class JobsModule {}
    // Without a scheduler the job could never run, and diff would not list it.
    @Module({}) class ScheduleModule {}

    function validate(variables) {
      if (variables.LOUD) console.log('region ' + variables.REGION);
      if (!variables.REGION?.startsWith('eu')) throw new Error('bad region ' + variables.REGION);
      return variables;
    }
    @Module({
      imports: [
        ConfigModule.forRoot({ validate, expandVariables: true }),
        c.ConditionalModule.forRoot(),
        ScheduleModule,
        c.importWhen(c.onProperty('jobs'), () => JobsModule),
      ],
      controllers: [Orders],
      providers: [StripeGateway, FakeGateway, Checkout, OfShell, OfLocalFile, Expanded],
    })
    export class AppModule {}`,
  '.env': 'LOCAL=true\nREGION=eu-local\n',
  'staging.env': '# Staging\nREGION=eu-west\nFAKES=true\nCERT="one\ntwo"\n',
  'production.env': 'export REGION=eu-north\r\nSTRIPE_KEY=sk-live\r\nJOBS=true\r\n',
  'expanded.env': 'REGION=eu\nEXPANDED=${REGION}-1\nFAKES=true\n',
  'bare.env': 'REGION=eu-south\n',
  'invalid.env': 'REGION=atlantis\nLOUD=true\n',
};

describeEachInstall([
  ['Nest 10', 'nest10'],
  ['Nest 11', 'nest11'],
  ['Nest 12', undefined],
])('--env-file on %s', (_, install) => {
  const { cli } = project(FILES, install);

  it("takes the place of the shell's variables and of .env, and is expanded as .env would be", () => {
    const { status, stdout } = cli('explain --json --env-file expanded.env', { SHELL: 'true', REGION: 'shell' });
    const active = JSON.parse(stdout).entries.flatMap(({ name, active }) => (active ? name : []));
    expect([status, active]).toEqual([0, ['FakeGateway', 'Expanded', 'Orders.seed']]);
  });

  it('is validated, and its values stay out of errors and logs', () => {
    const { status, stdout, stderr } = cli('explain --env-file invalid.env');
    expect([status, stderr]).toEqual([1, expect.stringMatching(/^region \*\*\*$[^]*bad region \*\*\*/m)]);
    expect(stdout + stderr).not.toContain('atlantis');
  });
});

describe('verify --env-file', () => {
  const { cli } = project(FILES);

  it('starts from the variables in the file, and shows none of them', () => {
    const { status, stdout, stderr } = cli('verify --json --env-file production.env');
    expect(status).toBe(1);
    expect(JSON.parse(stdout).problems).toMatchObject([{ properties: { 'stripe.key': null } }]);
    expect(stdout + stderr).not.toMatch(/sk-live|eu-north/);
  });
});

describe('diff', () => {
  const { cli, write } = project(FILES);

  it('prints only what differs, and why', () => {
    const { status, stdout } = cli('diff --from staging.env --to production.env', { SHELL: 'true' });
    expect(status).toBe(0);
    expect(stdout).toMatch(/^Winners:[^]*\nRoutes:[^]*\nJobs:[^]*\nOn only with staging\.env:\n {2}- /);
    expect(stdout).toMatch(/\+ StripeGateway .*\n +staging\.env: .*is not set.*\n +production\.env: .*is set/);
    expect(stdout).toMatch(/\+ Nightly .*\n +staging\.env: property "jobs" is not set/);
    expect(stdout).toContain('Winners:\n  Gateway: FakeGateway (in AppModule) -> StripeGateway (in AppModule)\n\n');
    expect(stdout).toContain('Routes:\n  - POST /orders/seed (Orders.seed)\n\nJobs:\n  + Nightly.run\n');
    expect(stdout).not.toMatch(/OfShell|OfLocalFile|Checkout|sk-live|eu-west|eu-north/);
  });

  it('says in JSON which side could not start', () => {
    const { status, stdout } = cli('diff --from staging.env --to bare.env --json');
    expect(status).toBe(1);
    expect(JSON.parse(stdout)).toMatchObject({
      from: { file: 'staging.env', starts: true, problem: null },
      to: { file: 'bare.env', starts: false, problem: expect.stringContaining('needs Gateway') },
      differences: { handlers: [{ kind: 'route', route: 'POST /orders/seed', only: 'from' }] },
    });
  });

  it('says so where only values differ', () => {
    write('other.env', 'REGION=eu-east\nFAKES=true\n');
    expect(cli('diff --from staging.env --to other.env')).toMatchObject({
      status: 0,
      stdout: 'No difference in wiring between staging.env and other.env.\n',
    });
  });

  it('compares nothing with a side that fails validation', () => {
    const { status, stdout, stderr } = cli('diff --from staging.env --to invalid.env');
    expect([status, stdout]).toEqual([
      1,
      expect.stringMatching(/^Nothing is compared[^]*invalid\.env\.\n.*bad region/),
    ]);
    expect(stdout + stderr).not.toContain('atlantis');
  });

  it('exits with 2 for a wrong export', () => {
    expect(cli('diff --from staging.env --to bare.env --export Other')).toMatchObject({ status: 2, stdout: '' });
  });

  it.each([
    [
      'a line that sets nothing',
      'A="1\n2"\nSTRIPE_KEY sk-live\n',
      /^Line 3 of bad\.env is not NAME=value\. [^\n]*it\.\n$/,
    ],
    ['UTF-16', Buffer.from('A=1', 'utf16le'), /UTF-16/],
  ])('refuses an env file with %s', (_, content, message) => {
    write('bad.env', content);
    expect(cli('diff --from staging.env --to bad.env')).toEqual({
      status: 2,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
  });
});

describe('a deployment of an application with modules from packages', () => {
  const { cli } = project({
    ...FILES,
    'src/app.module.ts': `
      import { config } from 'dotenv';
      import { ConfigurableModuleBuilder, Inject, Injectable, Module, SetMetadata } from '@nestjs/common';
      import { ConfigModule } from '@nestjs/config';
      import * as c from 'nestjs-conditional';

      config({ path: '.env.local' });
      @c.ConditionalOnProperty('local') class OfLocalFile {}
      @Module({}) class CacheModule extends new ConfigurableModuleBuilder<object>().build().ConfigurableModuleClass {}
      @Module({}) class ScheduleModule {}
      @Injectable() class Nightly {
        constructor(@Inject('store') store: unknown) {}
        @SetMetadata('SCHEDULER_TYPE', 1) run() {}
      }
      const live = c.onProperty('live');
      @Module({
        imports: [
          ConfigModule.forRoot({ load: [() => ({})] }),
          c.ConditionalModule.forRoot(),
          c.when(live, CacheModule.register({ store: 'redis' })),
          c.when(c.not(live), CacheModule.register({ store: 'memory' })),
          c.when(live, ScheduleModule),
        ],
        providers: [
          OfLocalFile,
          Nightly,
          c.candidate({ provide: 'store', useValue: 1 }, { fallback: true }),
          c.when(live, c.candidate({ provide: 'store', useValue: 2 })),
        ],
      })
      export class AppModule {}`,
    '.env.local': 'LOCAL=true',
    'live.env': 'LIVE=true',
  });

  it('does not differ from itself, though some tokens are random', () => {
    expect(cli('diff --from live.env --to live.env').stdout).toContain('No difference');
  });

  it('differs in the form of a dynamic module, a winner without a name, and the jobs of a scheduler that is off', () => {
    const { entries, winners, handlers } = JSON.parse(
      cli('diff --from bare.env --to live.env --json').stdout,
    ).differences;
    expect(entries.flatMap(({ name, to }) => (name === 'CacheModule' ? to.active : []))).toEqual([true, false]);
    expect(winners).toMatchObject([{ token: 'store', to: expect.stringContaining('onProperty("live")') }]);
    expect(handlers).toMatchObject([{ kind: 'job', name: 'Nightly.run', only: 'to' }]);
  });

  it('does not see a local file of another name that dotenv loads', () => {
    expect(cli('explain').stdout).toMatch(/ON +OfLocalFile/);
    expect(cli('explain --env-file live.env').stdout).toMatch(/OFF +OfLocalFile/);
  });
});
