import { randomUUID } from 'node:crypto';
import { describe, expect, it } from '@jest/globals';
import { ConfigModule, registerAs } from '@nestjs/config';
import { ConditionalModule, onProperty, when } from 'nestjs-conditional';
import { configFiles } from 'nestjs-conditional/files';
import { verifyWiring } from 'nestjs-conditional/testing';
import { fileWith, setVariables } from '../environment/surroundings.js';
import { folderWith } from '../files/folders.js';
import { moduleNamed, start } from '../setup.js';
import { brokenIf, needing, value } from './applications.js';

const containing = (text) => expect.stringContaining(text);
const clean = { ok: true, problems: [], notVaried: [] };

/** The library is used first, as it is by any decorator in a file that the root module imports. */
function rootWith(config, { factories = [], providers = [] }: any = {}) {
  const library = ConditionalModule.forRoot({ factories });
  const imports = [ConfigModule.forRoot({ isGlobal: true, ignoreEnvFile: !config.envFilePath, ...config }), library];
  return moduleNamed('Root', { imports, providers });
}

describe('a value that verification tries', () => {
  describe('with expandVariables', () => {
    const queue = (config) => (config.get('QUEUE_URL')?.startsWith('sqs:') ? [needing('credentials')] : []);
    const application = (factories = [queue]) =>
      rootWith(
        { expandVariables: true, envFilePath: fileWith('DRIVER=memory\nQUEUE_URL=${DRIVER}://jobs') },
        { factories },
      );

    it('is expanded into other variables, as in a boot', async () => {
      setVariables({ DRIVER: 'sqs' });
      await expect(start(application())).rejects.toThrow('credentials');
      setVariables({ DRIVER: undefined, QUEUE_URL: undefined });

      expect((await verifyWiring(application(), { values: { DRIVER: ['memory', 'sqs'] } })).problems).toMatchObject([
        { message: containing('credentials'), properties: { DRIVER: 'sqs' } },
      ]);
      expect(process.env.QUEUE_URL).toBe('memory://jobs');
    });

    it('is combined with whatever interacts with the expanded variable', async () => {
      const fifo = (config, { value: read }) => (read('fifo', { default: false }) ? queue(config) : []);

      expect(
        (await verifyWiring(application([fifo]), { values: { DRIVER: ['memory', 'sqs'] } })).problems,
      ).toMatchObject([{ properties: { DRIVER: 'sqs', fifo: 'true' } }]);
    });
  });

  describe('with validation', () => {
    const validate = (env) => {
      if (env.MAIL_ENABLED === 'true' && !env.MAIL_RELAY) throw new Error('a relay is required');
      return env;
    };
    const mail = () =>
      rootWith({ validate }, { providers: brokenIf(onProperty('mail.enabled', { havingValue: 'never' })) });

    it('is a problem if it is listed and refused', async () => {
      const { problems } = await verifyWiring(mail(), { values: { 'mail.enabled': ['false', 'true'] } });

      expect(problems).toMatchObject([
        { message: containing('a relay is required'), properties: { 'mail.enabled': 'true' } },
      ]);
    });

    it('rejects if it is fixed and refused, without showing the value', async () => {
      const refusing = (env) => {
        if (env.MAIL_RELAY) throw new Error(`${env.MAIL_RELAY} is unknown`);
        return env;
      };

      await expect(
        verifyWiring(rootWith({ validate: refusing }), { fixed: { 'mail.relay': 'relay-7' } }),
      ).rejects.toThrow('The validation of ConfigModule failed: *** is unknown');
    });

    it('is listed as not covered if it is made up and refused, and its wiring is still checked', async () => {
      const result = await verifyWiring(rootWith({ validate }, { providers: brokenIf(onProperty('mail.enabled')) }));

      expect(result.notVaried).toEqual([expect.stringMatching(/^"mail.enabled" is not covered.*a relay is required/)]);
      expect(result.problems).toMatchObject([{ message: containing('absent') }]);
    });

    it('is converted', async () => {
      const split = (env) => ({ TENANTS: (env.TENANTS ?? 'north').split('|') });
      const factories = [(config) => config.get('TENANTS').map(value)];
      const root = rootWith({ validate: split }, { factories, providers: [needing('north')] });

      expect(await verifyWiring(root, { values: { TENANTS: ['north|south', 'south|north'] } })).toMatchObject(clean);
      expect((await verifyWiring(root, { fixed: { TENANTS: 'south|east' } })).problems).toHaveLength(1);
    });

    it('takes the default where it is unset', async () => {
      const root = rootWith({
        validate: (env) => ({ QUEUE_DRIVER: env.QUEUE_DRIVER ?? 'memory' }),
        load: [registerAs('queue', () => ({ name: process.env.QUEUE_DRIVER.toUpperCase() }))],
      });

      expect(await verifyWiring(root, { values: { QUEUE_DRIVER: ['sqs', undefined] } })).toMatchObject(clean);
    });

    it('is not taken for the cause of a random default', async () => {
      const providers = ['a', 'b', 'c'].flatMap((name) => brokenIf(onProperty(name, { havingValue: 'never' })));
      const options = { values: { a: ['1', '2'], b: ['1', '2'], c: ['1', '2'] } };
      const withRandom = await verifyWiring(
        rootWith({ validate: (env) => ({ ...env, RUN: randomUUID() }) }, { providers }),
        options,
      );

      expect(withRandom).toEqual(await verifyWiring(rootWith({}, { providers }), options));
    });
  });

  describe('under the name of a variable that a loader reads', () => {
    it("leaves the loader's default in place where it is unset", async () => {
      const load = [registerAs('mail', () => ({ driver: process.env.MAIL_DRIVER ?? 'log' }))];
      const providers = brokenIf(onProperty('mail.driver', { havingValue: 'none', matchIfMissing: true }));

      expect(
        await verifyWiring(rootWith({ load }, { providers }), { values: { MAIL_DRIVER: ['smtp', undefined] } }),
      ).toMatchObject(clean);
    });

    it('has the form that the loader gives it', async () => {
      const load = [registerAs('kafka', () => ({ brokers: (process.env.KAFKA_BROKERS ?? 'a').split(';') }))];
      const factories = [(config) => config.get('kafka.brokers').map(value)];
      const root = rootWith({ load }, { factories, providers: [needing('a')] });

      expect(await verifyWiring(root, { values: { KAFKA_BROKERS: ['a', 'b;a'] } })).toMatchObject(clean);
    });
  });

  it('does not empty a placeholder by unsetting the key of a file', async () => {
    const dir = folderWith({ 'application.yml': 'db:\n  host: localhost\n  url: pg://${db.host}/shop\n' });
    const root = rootWith({ load: [configFiles({ dir })] }, { providers: [when(onProperty('db.host'), value('db'))] });

    expect(await verifyWiring(root)).toMatchObject(clean);
  });
});
