import { describe, expect, it } from '@jest/globals';
import { Controller, Get, Injectable, Scope } from '@nestjs/common';
import { ConfigModule, registerAs } from '@nestjs/config';
import { ModuleRef } from '@nestjs/core';
import { ConditionalError, ConditionalOnProperty, Value } from 'nestjs-conditional';
import { consumer, injections } from '../candidates/fixtures.js';
import { boot, has, moduleNamed } from '../setup.js';
import { bound, failureOf } from './fixtures.js';

describe.each(injections)('@Value in %s', (_, consumer) => {
  async function injected(config, options, name = 'setting') {
    const Consumer = consumer(Value(name, options));
    return (await boot({ config, providers: [Consumer] })).get(Consumer).got;
  }

  it.each([
    ['string', ' padded ', ' padded '],
    ['number', '0', 0],
    ['boolean', 'false', false],
    ['list', 'a, b', ['a', 'b']],
  ])('injects a %s', async (type, setting, expected) => {
    expect(await injected({ setting }, { type })).toEqual(expected);
  });

  it.each([
    ['number', 0],
    ['boolean', false],
    ['string', ''],
    ['list', []],
    ['string', null],
    ['string', undefined],
  ])('gives for an unset %s the default %p', async (type, fallback) => {
    expect(await injected({}, { type, default: fallback })).toEqual(fallback);
  });

  it('fails on an unset property, and names the class, the key and its variable', async () => {
    await expect(injected({}, { type: 'string' }, 'mail.apiKey')).rejects.toThrow(
      /Consumer.*"mail\.apiKey".*MAIL_API_KEY/,
    );
  });

  it.each([
    ['request', Scope.REQUEST],
    ['transient', Scope.TRANSIENT],
  ])('works in %s scope, where a bad value still fails at startup', async (_, scope) => {
    const Consumer = consumer(Value('port', { type: 'number' }), Injectable({ scope }));
    const app = await boot({ config: { port: '0' }, providers: [Consumer] });
    expect((await app.resolve(Consumer)).got).toBe(0);
    await expect(boot({ config: { port: 'x' }, providers: [Consumer] })).rejects.toThrow('not a number');
  });

  it('works in a class that ModuleRef creates', async () => {
    const app = await boot({ config: { port: '25' } });
    const created = await app.get(ModuleRef).create<any>(consumer(Value('port', { type: 'number' })));
    expect(created.got).toBe(25);
  });

  it('is refused when no type is known', () => {
    expect(() => consumer(Value('flag'))).toThrow(/Consumer.*"flag".*type: 'string'/);
  });
});

describe('conversion', () => {
  async function converted(type, setting) {
    const Consumer = consumer(Value('setting', { type }));
    return (await boot({ config: { setting }, providers: [Consumer] })).get(Consumer).got;
  }

  it.each([
    ['boolean', ['true', 'TRUE', ' yes ', 'On', '1', 1, true], true],
    ['boolean', ['false', 'False', 'no', 'OFF\r', '0', 0, false], false],
    ['number', ['255', ' 255 ', '+255', '0255', '255.0', '2.55e2', '0xff', 255], 255],
    ['number', ['-0.5', '-.5', -0.5], -0.5],
    ['string', ['25', 25], '25'],
    ['string', ['false', false], 'false'],
    ['list', ['a,b', ' a , b ', ['a', 'b']], ['a', 'b']],
    ['list', ['a', ['a']], ['a']],
    ['list', [[1, { a: true }]], [1, { a: true }]],
  ])('to %s takes each of %j for %j', async (type, settings, expected) => {
    for (const setting of settings) expect(await converted(type, setting)).toEqual(expected);
  });

  it.each([
    ['boolean', ['y', 'enabled', '2', -1, ['true']]],
    ['number', ['25px', '1,5', '1_000', 'NaN', 'Infinity', '1e999', '9007199254740993', NaN, true, [25]]],
    ['string', [{ a: 1 }, ['a']]],
    ['list', [{ a: 1 }]],
  ])('to %s refuses each of %j', async (type, settings) => {
    for (const setting of settings)
      await expect(converted(type, setting)).rejects.toThrow(/Consumer.*"setting", which is not (a|text)/);
  });

  it.each([['"25"'], ['25 # the port']])('says that %s has quotes or a comment in it', async (setting) => {
    await expect(converted('number', setting)).rejects.toThrow('quotes or a comment');
  });
});

describe('the type of a @Value', () => {
  it('is the given one, else the declared one, else that of the default', async () => {
    @Injectable()
    class Service {
      @Value('one') readonly text: string;
      @Value('one') readonly number: number;
      @Value('one') readonly flag: boolean;
      @Value('one') readonly list: string[];
      @Value('one', { type: 'boolean' }) readonly given: string;
      @Value('one', { default: 'x' }) readonly declared: string;
      @Value('one', { default: false }) readonly union: boolean | string;
    }
    expect(await bound(Service, { yaml: 'one: "1"' })).toEqual({
      text: '1',
      number: 1,
      flag: true,
      list: ['1'],
      given: true,
      declared: '1',
      union: true,
    });
  });

  it('applies to the default too', async () => {
    const Consumer = consumer(Value('flag', { type: 'boolean', default: 'false' }));
    expect((await bound(Consumer)).got).toBe(false);
  });

  it('applies to the items of a list whose default shows their type', async () => {
    const Consumer = consumer(Value('ports', { default: [80] }));
    expect((await bound(Consumer, { variables: { PORTS: '8080,8443' } })).got).toEqual([8080, 8443]);
  });
});

describe('@Value', () => {
  const Port = consumer(Value('mail.smtp-port', { default: 25 }));

  it.each([
    [{ yaml: 'mail: { smtp-port: 587 }' }],
    [{ yaml: 'mail: { smtpPort: 587 }' }],
    [{ yaml: 'mail: { smtp_port: 587 }' }],
    [{ variables: { MAIL_SMTP_PORT: '587' } }],
    [{ variables: { MAIL_SMTPPORT: '587' } }],
  ])('finds its property in %j', async (source) => {
    expect((await bound(Port, source)).got).toBe(587);
  });

  it.each([['""'], ['" "'], ['null'], ['[]']])('takes %s for unset', async (blank) => {
    expect((await bound(Port, { yaml: `mail: { smtp-port: ${blank} }` })).got).toBe(25);
  });

  it.each(['constructor', '__proto__', 'toString'])('takes "%s" for an ordinary unset key', async (name) => {
    expect((await bound(consumer(Value(name, { default: 'unset' })))).got).toBe('unset');
  });

  it('finds a list in numbered variables, as a properties class does', async () => {
    const Hosts = consumer(Value('mail.hosts', { default: ['localhost'] }));
    expect((await bound(Hosts, { variables: { MAIL_HOSTS_0: 'a', MAIL_HOSTS_1: 'b' } })).got).toEqual(['a', 'b']);
  });

  it('reads the namespace of a conditional module', async () => {
    const imports = [ConfigModule.forFeature(registerAs('mail', async () => ({ smtpPort: 587 })))];
    const MailModule = moduleNamed('MailModule', { imports, providers: [Port] }, ConditionalOnProperty('on'));
    expect((await boot({ config: { on: true }, imports: [MailModule] })).get(Port).got).toBe(587);
  });

  it('gives each application its own value', async () => {
    const apps = await Promise.all([1, 2].map((port) => boot({ config: { MAIL_SMTP_PORT: port }, providers: [Port] })));
    expect(apps.map((app) => app.get(Port).got)).toEqual([1, 2]);
  });

  it('gives each application its own copy of a default list', async () => {
    const Hosts = consumer(Value('hosts', { default: ['a'] }));
    (await bound(Hosts)).got.push('b');
    expect((await bound(Hosts)).got).toEqual(['a']);
  });

  it('asks nothing for a class that is off', async () => {
    const Off = consumer(Value('absent', { type: 'string' }), ConditionalOnProperty('on'));
    expect(has(await boot({ providers: [Off] }), Off)).toBe(false);
  });

  it("takes the place of a parent's on the same property", async () => {
    @Injectable()
    class Parent {
      @Value('parent.name') readonly name: string;
      @Value('size') readonly size: number;
    }
    class Child extends Parent {
      @Value('child.name') declare readonly name: string;
    }
    expect(await bound(Child, { yaml: '{ child: { name: c }, size: 1 }' })).toEqual({ name: 'c', size: 1 });
  });

  it('lists every bad value in one error, and shows none of them', async () => {
    const providers = ['port', 'size', 'absent'].map((name) => consumer(Value(name, { type: 'number' })));
    const error = await failureOf(boot({ config: { port: 'hunter2', size: 'hunter3' }, providers }));
    expect(error).toBeInstanceOf(ConditionalError);
    expect(error.message).toMatch(/"port"[^]*"size"[^]*"absent"/);
    expect(error.stack).not.toContain('hunter');
  });
});

describe('a @Value is refused', () => {
  it.each([
    ['without a name', Value(undefined), /no property name/],
    ['with a blank name', Value(' '), /no property name/],
    ['with an unknown type', Value('a', { type: 'date' as any }), /one of string, number, boolean, list/],
    ['with an unknown option', Value('a', { defaultValue: 1 } as any), /no option "defaultValue"/],
    ['with a default in place of the options', Value('a', 25 as any), /must be an object/],
    ['with a default of another type', Value('a', { type: 'number', default: 'many' }), /default is not of type/],
    ["with a placeholder in Spring's style", Value('${mail.port:25}', { default: 1 }), /\$\{/],
  ])('%s', (_, decorator, message) => {
    expect(() => consumer(decorator)).toThrow(/@Value on Consumer/);
    expect(() => consumer(decorator)).toThrow(message);
  });

  it('on a static property', () => {
    expect(() => {
      class Service {
        @Value('port') static port: number;
      }
      return Service;
    }).toThrow(/Service\.port.*not static/);
  });

  it('on the parameter of a route', async () => {
    @Controller()
    class HomeController {
      @Get() home(@Value('name') _name: string) {}
    }
    await expect(boot({ controllers: [HomeController] })).rejects.toThrow(/HomeController\.home.*no effect/);
  });
});
