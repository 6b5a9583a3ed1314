import { beforeAll, describe, expect, it } from '@jest/globals';
import { cli, write } from './setup.js';

const APP = 'esm/files.module.js';
const doubtful = { SEEDING_ENABLED: 'maybe' };

beforeAll(() => {
  write('config/application.yml', 'seeding:\n  enabled: "true"\n');
  write('config/application-production.yml', '# No seeds here.\nseeding.enabled: "false"\n');
});

it.each(['esm', 'commonjs'])('--profile picks the files of an application in %s', (format) => {
  const { stdout } = cli(`explain ${format}/files.module.js --profile production`);
  expect(stdout).toContain('property "seeding.enabled" (from application-production.yml:2) is "false"');
});

describe.each(['explain', 'verify', 'graph'])('%s', (command) => {
  it('prints a warning, without the value', () => {
    const { status, stdout, stderr } = cli(`${command} ${APP}`, doubtful);
    expect([status, command === 'graph' ? stderr : stdout]).toEqual([
      0,
      expect.stringMatching(/^Warning: .*SEEDING_ENABLED/m),
    ]);
    expect(stdout + stderr).not.toContain('maybe');
  });

  it('fails on one with --strict, and only then', () => {
    expect([doubtful, {}].map((env) => cli(`${command} ${APP} --strict`, env).status)).toEqual([1, 0]);
  });
});

it.each(['explain', 'verify'])('%s --json has the warnings', (command) => {
  expect(JSON.parse(cli(`${command} ${APP} --json`, doubtful).stdout).warnings).toEqual([
    expect.stringContaining('seeding.enabled'),
  ]);
});

it('graph draws a factory with the keys that it read and what it gave', () => {
  expect(cli(`graph ${APP}`).stdout).toContain('"warmUp<br/>read #34;cache.ttl#34;#58; not set<br/>gave nothing"');
});
