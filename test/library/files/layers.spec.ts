import { join } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import { ConfigModule, ConfigService } from '@nestjs/config';
import { ConditionalModule, ConditionReport, onProperty } from 'nestjs-conditional';
import { configFiles } from 'nestjs-conditional/files';
import { verifyWiring } from 'nestjs-conditional/testing';
import { byCondition, read } from '../environment/reading.js';
import { moduleNamed } from '../setup.js';

import { folderWith, startOn, valueIn, valueOfA } from './folders.js';

const startOnFolders = (dir, { reader = {}, env = {} } = {}) =>
  read(reader, { env, config: { load: [configFiles({ dir })] } });

describe('several folders', () => {
  it('let a later one win over all files of an earlier one, and merge their sections', async () => {
    const image = folderWith({
      'application.yml': 'a: { w: 1, x: 1, y: 1, z: 1 }',
      'application-eu.yml': 'a: { x: 2, y: 2, z: 2 }',
    });
    const mounted = folderWith({ 'application.json': '{ "a": { "y": 3, "z": 3 } }', 'application-eu.yml': 'a.z: 4' });
    const { app, warnings } = await startOnFolders([image, { path: mounted }], { env: { PROFILES_ACTIVE: 'eu' } });
    expect(app.get(ConfigService).get('a')).toEqual({ w: 1, x: 2, y: 3, z: 4 });
    expect(warnings).toEqual([]);
  });

  it("let a later one choose the profiles and fill the placeholders of an earlier one's files", async () => {
    const image = folderWith({ 'application.yml': 'profiles.active: us', 'application-eu.yml': 'a: ${host}/x' });
    const mounted = folderWith({ 'application.yml': 'profiles.active: eu\nhost: h' });
    expect((await startOnFolders([image, mounted])).app.get(ConfigService).get('a')).toBe('h/x');
  });

  it('are told apart in the report and in errors', async () => {
    const [image, mounted] = [
      folderWith({ 'application.yml': 'a: false' }),
      folderWith({ 'application.yml': '\na: true' }),
    ];
    const { app } = await startOnFolders([image, mounted], { reader: byCondition(onProperty('a')) });
    expect(app.get(ConditionReport).toString()).toContain(`(from ${join(mounted, 'application.yml')}:2)`);
    const broken = folderWith({ 'application.yml': 'a: "' });
    await expect(startOnFolders([image, broken])).rejects.toThrow(`${join(broken, 'application.yml')}:1: `);
  });

  it('may be absent only if they are optional, and an optional one still has to be a folder', async () => {
    const image = folderWith({ 'application.yml': 'a: 1' });
    const absent = join(image, 'absent');
    expect((await startOnFolders([image, { path: absent, optional: true }])).app.get(ConfigService).get('a')).toBe(1);
    await expect(startOnFolders([image, absent])).rejects.toThrow(
      /absent of configFiles\(\) does not exist.*optional: true/,
    );
    await expect(startOnFolders({ path: join(image, 'application.yml'), optional: true })).rejects.toThrow(
      'cannot be read (ENOTDIR)',
    );
  });

  it('get a warning for one whose files all have other names', async () => {
    const { warnings } = await startOnFolders([
      folderWith({ 'application.yml': 'a: 1' }),
      folderWith({ 'values.yml': 'a: 2' }),
    ]);
    expect(warnings).toEqual([expect.stringContaining('loads nothing from there')]);
  });

  it.each([[[]], [['a', '']], [{ path: 'a', optinal: true }], [{ optional: true }], [[['a']]]])(
    'are refused as %j',
    (dir: any) => {
      expect(() => configFiles({ dir })).toThrow('configFiles(): "dir" must be a folder');
    },
  );
});

describe('a file of several documents', () => {
  it('lets later ones win, and passes over empty ones', async () => {
    expect(await valueOfA('---\na: { x: 1, y: 1 }\n---\n# nothing\n---\na.y: 2\n...\n')).toEqual({ x: 1, y: 2 });
  });

  it.each([
    ['config.activate.on-profile: eu', 'eu', 2],
    ['config.activate.on-profile: eu', 'us', 1],
    ['spring:\n  config:\n    activate:\n      on-profile: eu', 'eu', 2],
    ['spring.config.activate.onProfile: "!eu"', 'eu', 1],
    ['spring.config.activate.onProfile: "!eu"', undefined, 2],
    ['config.activate.on-profile: eu & web', 'eu', 1],
    ['config.activate.on-profile: eu & web', 'web,eu', 2],
    ['config.activate.on-profile: [us, eu]', 'eu', 2],
    ['config.activate.on-profile: us, eu', 'eu', 2],
    ['config.activate.on-profile: default', undefined, 2],
  ])('with %j under %s gives %d', async (line, profiles, expected) => {
    expect(await valueOfA(`a: 1\n---\n${line}\na: 2`, { PROFILES_ACTIVE: profiles })).toBe(expected);
  });

  it('leaves the key of the profile out of the configuration, and keeps what stands beside it', async () => {
    const { app } = await startOn({ 'application.yml': 'a: 1\n---\nconfig: { activate.on-profile: default, b: 2 }' });
    expect(app.get(ConfigService).get('config')).toEqual({ b: 2 });
  });

  it("may be a profile's file, which wins over every document of the base file", async () => {
    const files = {
      'application.yml': 'config.activate.on-profile: web\na: 1',
      'application-eu.yml': 'a: 2\n---\nconfig.activate.on-profile: large\na: 3',
      'application-us.yml': 'on-profile: "broken',
    };
    expect(await valueIn(files, 'a', { env: { PROFILES_ACTIVE: 'eu,web' } })).toBe(2);
    expect(await valueIn(files, 'a', { env: { PROFILES_ACTIVE: 'eu,large' } })).toBe(3);
    expect(await valueIn(files, 'a', { env: { PROFILES_ACTIVE: undefined } })).toBeUndefined();
  });

  it.each([
    ['spring.profiles: eu', /:3: "spring.profiles" seems to say when/],
    ['config.active.on-profile: eu', /:3: "config.active.on-profile" seems to say when/],
    ['profiles: eu', /:3: "profiles" seems to say when/],
    ['on-profile: eu', /:3: "on-profile" seems to say when/],
    ['spring.config.activate.on-cloud-platform: kubernetes', /:3: "spring.config.activate" seems/],
    ['config.activate.on-profile:', /:3: "on-profile" needs a profile expression/],
    ['config.activate.on-profile: ${STAGE}', /without placeholders/],
    ['config.activate.on-profile: a & b | c', /:3: "on-profile" has a malformed profile expression/],
    ['config.activate.on-profile: eu\nprofiles.include: web', /:4: a profile's document cannot choose the profiles/],
  ])('is refused with %j', async (lines, message) => {
    await expect(valueOfA(`a: 1\n---\n${lines}`)).rejects.toThrow(message);
  });

  it('gets a warning where an active profile nearly matches that of a document', async () => {
    const { warnings } = await startOn(
      { 'application.yml': 'config.activate.on-profile: production\na: 1' },
      { env: { PROFILES_ACTIVE: 'prod' } },
    );
    expect(warnings).toEqual([expect.stringContaining('"production" is named and not active')]);
  });

  it('is verified under the profiles that a document needs together', async () => {
    const dir = folderWith({ 'application.yml': 'a: safe\n---\nconfig.activate.on-profile: eu & web\na: ${ABSENT}' });
    const root = moduleNamed('Root', {
      imports: [
        ConfigModule.forRoot({ ignoreEnvFile: true, load: [configFiles({ dir })] }),
        ConditionalModule.forRoot(),
      ],
    });
    expect((await verifyWiring(root)).problems).toEqual([
      {
        message: expect.stringContaining('nothing fills ${ABSENT}'),
        properties: {},
        profiles: expect.arrayContaining(['eu', 'web']),
      },
    ]);
  });
});
