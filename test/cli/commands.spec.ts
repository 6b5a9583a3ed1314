import { beforeAll, describe, expect, it } from '@jest/globals';
import { cli, write } from './setup.js';

const SHOP = 'esm/shop.module.js';

/** One run, for several tests to look at. */
function runOnce(line, env = {}) {
  const result: any = {};
  beforeAll(() => void Object.assign(result, cli(line, env)));
  return result;
}

const explained = runOnce(`explain ${SHOP}`, { STRIPE_KEY: 'sk-secret', FORCE_COLOR: '1' });
const verified = runOnce(`verify ${SHOP}`, { FORCE_COLOR: '1' });
const drawn = runOnce(`graph ${SHOP}`, { FORCE_COLOR: '1' });

describe.each([
  ['explain', explained],
  ['verify', verified],
  ['graph', drawn],
])('%s', (_, result) => {
  it('runs the config loader once, and constructs nothing', () => {
    expect(result.stderr).toBe('console: loading\nlogger: loading\n');
  });

  it('has no colour off a terminal', () => {
    expect(result.stdout).not.toContain('\u001B');
  });
});

describe('explain', () => {
  it('says what is on and off, why, and which candidate wins', () => {
    expect(explained.status).toBe(0);
    expect(explained.stdout).toMatch(/^ON +StripeGateway .*\n.*STRIPE_KEY/m);
    expect(explained.stdout).toMatch(/^OFF +DebugController .*\n.*"development" is not active/m);
    expect(explained.stdout).toMatch(/^Gateway .*StripeGateway wins over .*fakeGateway/m);
  });

  it('shows no secret', () => {
    expect(explained.stdout).not.toContain('sk-secret');
  });

  it('gives JSON for a CommonJS build, where --set wins over the loader and --profile over NODE_ENV', () => {
    const given = '--set queue.enabled=true --set stripe.key=sk=secret --profile production --profile eu';
    const { status, stdout } = cli(`explain commonjs/shop.module.js --json ${given}`, { NODE_ENV: 'development' });
    const { profiles, entries } = JSON.parse(stdout);
    expect(status).toBe(0);
    expect(profiles.sort()).toEqual(['eu', 'production']);
    expect(Object.fromEntries(entries.map(({ name, active }) => [name, active]))).toMatchObject({
      QueueModule: true,
      StripeGateway: true,
      FakesConfig: false,
      DebugController: false,
    });
    expect(stdout).not.toContain('secret');
  });

  it('still reports, and then fails with the cause, where the application could not start', () => {
    const { status, stdout, stderr } = cli(`explain ${SHOP} --profile production`);
    expect(status).toBe(1);
    expect(stdout).toMatch(/^OFF +StripeGateway/m);
    expect(stderr).toContain('Checkout (in PaymentsModule) needs Gateway');
  });

  it('has colour on a terminal', () => {
    write('terminal.cjs', 'Object.assign(process.stdout, { isTTY: true, hasColors: () => true });');
    const { stdout } = cli(`explain ${SHOP}`, { NODE_OPTIONS: '--require ./terminal.cjs' });
    expect(stdout).toContain('\u001B[32mON ');
  });
});

describe('verify', () => {
  it('catches a planted fault, and says how to reproduce it', () => {
    expect(verified.status).toBe(1);
    expect(verified.stdout).toMatch(/^Problem 1, with profile production:\n +Checkout .* needs Gateway/);
    expect(verified.stdout).toMatch(/^1 problem in \d+ combinations\.$/m);
  });

  it('gives JSON for a CommonJS build, varying only what --profile leaves open', () => {
    const { status, stdout } = cli('verify commonjs/shop.module.js --json --profile production');
    expect(status).toBe(1);
    expect(JSON.parse(stdout)).toMatchObject({
      ok: false,
      problems: [{ message: expect.stringContaining('needs Gateway') }],
      notVaried: [],
    });
  });

  it.each([
    ['--set fixes the property', `${SHOP} --set stripe.key=given`],
    ['--profile fixes the profiles', `${SHOP} --profile staging`],
    ['an ESM --options file rules the combination out', `${SHOP} --options esm/verify.options.js`],
    ['a CommonJS one does', 'commonjs/shop.module.js --options commonjs/verify.options.js'],
  ])('passes once %s', (_, line) => {
    expect(cli(`verify ${line}`)).toMatchObject({ status: 0, stdout: expect.stringMatching(/^No problem in/) });
  });
});

describe('graph', () => {
  const nodeOf = (name) => drawn.stdout.split('\n').find((line) => line.includes(`"${name}`));
  const idOf = (name) => /n\d+/.exec(nodeOf(name))?.[0];

  it('is a flowchart of modules, candidates and conditions', () => {
    expect(drawn.status).toBe(0);
    expect(drawn.stdout).toMatch(/^flowchart /);
    expect(drawn.stdout).toContain(`${idOf('AppModule')} --> ${idOf('PaymentsModule')}`);
    expect(drawn.stdout).toContain(`${idOf('FakesConfig.fakeGateway')} ==>|"fallback, wins"| ${idOf('Gateway')}`);
    expect(nodeOf('StripeGateway')).toContain('stripe.key');
  });

  it('greys what is off, and only that', () => {
    const names = ['StripeGateway', 'DebugController', 'FakesConfig', 'PaymentsModule', 'Gateway'];
    expect(names.filter((name) => nodeOf(name).endsWith(':::off'))).toEqual(['StripeGateway', 'DebugController']);
  });
});
