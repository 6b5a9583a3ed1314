import { describe, expect, it } from '@jest/globals';
import { Module, type DynamicModule } from '@nestjs/common';
import { ConfigModule, type ConfigFactory } from '@nestjs/config';
import { parse } from 'yaml';
import { ConditionalModule, importWhen, onProperty } from 'nestjs-conditional';
import { ApplicationContextRunner, conditionalMatchers } from 'nestjs-conditional/testing';

expect.extend(conditionalMatchers);

class Broker {
  constructor(readonly url: URL) {}
}

@Module({})
class BrokerModule {
  static register({ url }: { url: string }): DynamicModule {
    return { module: BrokerModule, providers: [{ provide: Broker, useValue: new Broker(new URL(url)) }] };
  }
}

function applicationWith(load: ConfigFactory) {
  @Module({
    imports: [
      ConfigModule.forRoot({ ignoreEnvFile: true, load: [load] }),
      ConditionalModule.forRoot(),
      importWhen(onProperty('messaging.broker.url'), (config) =>
        BrokerModule.register({ url: config.getOrThrow('messaging.broker.url') }),
      ),
    ],
  })
  class AppModule {}

  return new ApplicationContextRunner().withModules(AppModule);
}

const fromYaml = (url: string) => () =>
  parse(`
    messaging:
      broker:
        url: ${url}
  `);

const fromVault = (url: string) => async () => {
  await new Promise(setImmediate);
  return { messaging: { broker: { url } } };
};

describe.each([
  ['a nested YAML value', fromYaml],
  ['a secret that is fetched asynchronously', fromVault],
])('a module whose register() throws without %s', (_, loaderOf) => {
  it('is registered with it', () =>
    applicationWith(loaderOf('amqp://broker.example')).run((context) => {
      expect(context.get(Broker).url.host).toBe('broker.example');
    }));

  it('is left out when it is empty, and the application starts', () =>
    applicationWith(loaderOf('')).run((context) => {
      expect(context).not.toHaveProvider(Broker);
    }));
});
