import { beforeAll, describe, expect, it } from '@jest/globals';
import { DECORATORS, project } from './project.js';

const SOURCE = `import { Inject, Injectable, Module, mixin } from '@nestjs/common';
import { ConfigModule } from '@nestjs/config';
import { Interval, ScheduleModule } from '@nestjs/schedule';
import * as c from 'nestjs-conditional';

if (process.env.SECRETS) c.loadSecrets({ dir: process.env.SECRETS, variables: ['PAY_KEY'] });

/** This comment names class Checkout, which is declared below. */
@Injectable()
@c.ConditionalOnProperty('shop.open')
export class Checkout {
  readonly total = 0;

  constructor(@Inject('gateway') readonly gateway: unknown) {}
}

@c.Provides('gateway') @c.ConditionalOnProperty('pay.key') class Stripe {}
@c.ConditionalOnProperty('mail.enabled') class Mailer {}
@c.ConditionalOnProperty('a|b\\\\|c\u2028d') class Odd {}
@Injectable() class Trash { @Interval(1000) purge() {} }
@Injectable() class Counter {}
@Module({ imports: [ScheduleModule.forRoot()], providers: [Counter] })
@c.ConditionalOnProperty('stats.enabled')
class StatsModule {}

const validate = (env: Record<string, string>) => {
  if (env.REGION === 'atlantis') throw new Error('bad region ' + env.REGION);
  return env;
};

@Module({
  imports: [ConfigModule.forRoot({ validate }), c.ConditionalModule.forRoot(), StatsModule],
  providers: [Checkout, Stripe, Mailer, Odd, Trash, mixin(class {}), { provide: Math.random().toString(36), useValue: 1 }],
})
export class AppModule {
  constructor(readonly trash: Trash) {}
  configure() { return this.trash; }
}
`;

const { cli, shell, write } = project({
  'package.json': { type: 'module' },
  'tsconfig.json': {
    compilerOptions: {
      ...DECORATORS,
      module: 'nodenext',
      rootDir: 'src',
      outDir: 'dist',
      sourceMap: true,
      noCheck: true,
    },
  },
  'src/app.module.ts': SOURCE.replace('\u2028', '\\u2028'),
  'base.env': 'SHOP_OPEN=true\nMAIL_ENABLED=true\nSTATS_ENABLED=true',
  'late.env': 'MAIL_ENABLED=false\nPAY_KEY=hunter2',
  'quoted.env': 'MAIL_ENABLED="false"',
  'mounted.env': 'SHOP_OPEN=true\nSECRETS=/absent/secrets\nPAY_KEY_FILE=/absent/pay',
  'none.env': '',
});
const APP = 'dist/app.module.js';
const CHECKOUT = `src/app.module.ts:${SOURCE.split('\n').indexOf('export class Checkout {') + 1}`;

beforeAll(() => {
  const { status, stdout } = shell('"$NODE" node_modules/typescript/bin/tsc');
  if (status !== 0) throw new Error(stdout);
});

describe('a deployment', () => {
  it('may be in several files, of which a later one wins', () => {
    const { status, stdout } = cli(`explain ${APP} --env-file base.env --variables late.env`);
    expect([status, stdout]).toEqual([0, expect.stringMatching(/ON +Checkout[^]*OFF +Mailer/)]);
  });

  it('may come from a pipe and from standard input', () => {
    const { status, stdout, stderr } = shell(
      `cat late.env | cli explain ${APP} --variables <(cat base.env) --variables -`,
    );
    expect([status, stdout]).toEqual([0, expect.stringMatching(/ON +Checkout[^]*OFF +Mailer/)]);
    expect(stdout + stderr).not.toContain('hunter2');
  });

  it('may share one pipe between both sides of a diff', () => {
    const { status, stdout } = shell(`cat late.env | cli diff ${APP} --from base.env --from - --to - --to base.env`);
    expect([status, stdout]).toEqual([
      0,
      expect.stringContaining('On only with standard input + base.env:\n  + Mailer'),
    ]);
  });

  it('is refused as a pipe under the name that Node reads too', () => {
    expect(shell(`cli explain ${APP} --env-file <(cat base.env)`)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('--variables'),
    });
  });

  it.each([`cli explain ${APP} --variables <(false)`, `false | cli explain ${APP} --variables -`])(
    'is refused as a pipe that gives nothing: %s',
    (line) => {
      expect(shell(line)).toEqual({
        status: 2,
        stdout: '',
        stderr: expect.stringContaining('Nothing came through the pipe'),
      });
    },
  );

  it('may be empty if it is not a pipe', () => {
    expect(shell(`cli explain ${APP} --variables /dev/null --variables none.env --variables - </dev/null`).status).toBe(
      0,
    );
  });

  it('keeps its quotes in the raw format', () => {
    expect(cli(`explain ${APP} --strict --env-file quoted.env`).status).toBe(0);
    const { status, stderr } = cli(`explain ${APP} --strict --env-file quoted.env --env-format raw`);
    expect([status, stderr]).toEqual([1, expect.stringContaining('quotes or a comment are part of the value')]);
  });

  it('gets a variable from --env, which validation sees and no output shows', () => {
    const { status, stderr } = cli(`explain ${APP} --env-file none.env --env REGION`, { REGION: 'atlantis' });
    expect([status, stderr]).toEqual([1, expect.stringContaining('bad region ***')]);
  });

  it('needs --env in the place of a secret whose file is not there', () => {
    expect(cli(`explain ${APP} --env-file mounted.env`)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('--env NAME=value'),
    });
    const { status, stdout } = cli(`explain ${APP} --strict --env-file mounted.env --env PAY_KEY=%Xk29a%`);
    expect([status, stdout]).toEqual([0, expect.stringContaining('Secret: PAY_KEY is from --env')]);
  });
});

describe('the location of a problem', () => {
  it('is in the text and the JSON of explain, through the source map of a build', () => {
    const { stdout, stderr } = cli(`explain ${APP} --json --set shop.open=true`);
    expect(JSON.parse(stdout).problems).toEqual([{ message: expect.stringContaining('Checkout'), location: CHECKOUT }]);
    expect(stderr).toContain(`\nat ${CHECKOUT}\n`);
  });

  it('is in the result of verify, from the source', () => {
    expect(JSON.parse(cli('verify src/app.module.ts --json').stdout).problems).toMatchObject([{ location: CHECKOUT }]);
  });

  it('is in the text of diff', () => {
    expect(cli(`diff ${APP} --from none.env --to base.env`).stdout).toContain(`\n  at ${CHECKOUT}\n`);
  });
});

describe('the output', () => {
  it('of verify has notes and what was not varied, which only --fail-on-not-varied makes a failure', () => {
    const { status, stdout } = cli(`verify ${APP} --set shop.open=false`);
    expect(stdout).toMatch(
      /^Note, as configured.*\n {2}The job Trash\.purge \(in AppModule\) is on and will never run/m,
    );
    expect(stdout).toContain('The middleware of AppModule is not checked in full');
    expect([status, cli(`verify ${APP} --set shop.open=false --fail-on-not-varied`).status]).toEqual([0, 1]);
  });

  it('of explain folds what is off with its module, and its JSON does not', () => {
    const { stdout } = cli(`explain ${APP} --strict`);
    expect(stdout).toMatch(/OFF +StatsModule.*\n.*"stats.enabled" is not set.*\n +off with it: .*Counter/);
    expect(stdout).not.toMatch(/OFF +(Counter|ScheduleModule)/);
    expect(stdout).toContain('Note: The job Trash.purge');
    expect(JSON.parse(cli(`explain ${APP} --json`).stdout).entries.map(({ name }) => name)).toContain('Counter');
  });

  it('of diff has no made-up name, and begins with the jobs', () => {
    expect(cli(`diff ${APP} --from none.env --to none.env`).stdout).toMatch(/^No difference/);
    expect(cli(`diff ${APP} --from late.env --to base.env --to late.env`).stdout).toMatch(
      /^Jobs:\n {2}\+ Trash\.purge\n\nOn only/,
    );
  });

  it('of properties says what it covers, and keeps an odd name in its cell', () => {
    const { stdout, stderr } = cli(`properties ${APP} --format markdown`);
    expect(stderr).toContain('It leaves out what config loaders');
    expect(
      new Set(
        stdout
          .trimEnd()
          .split(/[\n\u2028]/)
          .map((row) => row.split(/(?<!\\)\|/).length),
      ),
    ).toEqual(new Set([8]));
    expect(stdout).toContain('`a\\|b\\u005c\\|c\\u2028d`');
  });
});

describe('the code of an application', () => {
  const application = (code: string) =>
    write(
      'other.js',
      `import { Module } from '@nestjs/common';
      import { ConfigModule } from '@nestjs/config';
      import { ConditionalModule } from 'nestjs-conditional';
      const root = (options) => ({ module: class Root {}, imports: [ConfigModule.forRoot(options), ConditionalModule.forRoot()] });
      ${code}`,
    );
  const PARSE = `JSON.parse('{"password":\\n hunter2, "user": "somebody"}')`;

  it.each([
    ['at the top of a file', `${PARSE};`],
    ['in validation', `export default root({ validate: () => ${PARSE} });`],
  ])('does not show the input of a JSON.parse that fails %s', (_, code) => {
    application(code);
    const { stdout, stderr } = cli('explain other.js');
    expect(stderr).toContain('not valid JSON');
    expect(stdout + stderr).not.toContain('hunter2');
  });

  it.each([
    ['explain other.js', 'process.exit(0);'],
    ['verify other.js', 'export default root({ load: [() => process.exit(0)] });'],
    ['diff other.js --from none.env --to base.env', 'process.exit(0);'],
  ])('cannot make %s pass by ending the process', (line, code) => {
    application(code);
    const { status, stdout, stderr } = cli(line);
    expect([status, stdout + stderr]).toEqual([
      2,
      expect.stringContaining('The application ended the process (code 0)'),
    ]);
  });

  it.each([
    ['AppModule', '', 0],
    ['Empty', ' --export Empty', 0],
    ['Empty', '', 2],
  ])('has an empty root module %s, for which "explain%s" exits with %d', (name, option, status) => {
    application(`export class ${name} {} Module({})(${name});`);
    expect(cli(`explain other.js${option}`).status).toBe(status);
  });

  it('is refused if only a static method gives the contents of the root module', () => {
    application('export class AppModule { static register() { return root({}); } } Module({})(AppModule);');
    expect(cli('verify other.js')).toMatchObject({ status: 2, stderr: expect.stringContaining('no Nest module') });
  });
});
