import { describe, expect, it } from '@jest/globals';
import {
  applyDecorators,
  Controller,
  Dependencies,
  Get,
  Global,
  Inject,
  Injectable,
  Optional,
  Scope,
} from '@nestjs/common';
import { SetMetadata, UseFilters, UseGuards, UseInterceptors, UsePipes } from '@nestjs/common';
import { Async, ConfigurationProperties, Configured, Primary, Profile } from 'nestjs-conditional';
import { boot, classNamed, moduleNamed, start, withMethod } from '../setup.js';
import { verify } from '../verify/applications.js';

class Enhancer {
  canActivate() {}
  intercept() {}
  transform() {}
  catch() {}
}
const onClass = (configure) => classNamed('Service', Configured(configure), Injectable());
const onMethod = (configure) =>
  classNamed(
    'Service',
    withMethod('run', () => 1, Configured(configure)),
  );
const Tagged = () => Configured(() => SetMetadata('tag', 1));

/** A boot and verification must both find the fault. */
async function expectRefused(description, message) {
  await expect(boot(description)).rejects.toThrow(message);
  expect((await verify(description)).problems.map((problem) => problem.message)).toEqual([
    expect.stringMatching(message),
  ]);
}

describe.each([
  ['a class', onClass, 'Service'],
  ['a method', onMethod, 'Service.run'],
])('on %s', (_place, declare, site) => {
  it.each<any>([
    ['@UseGuards', () => UseGuards(Enhancer), 'A guard that depends on the configuration'],
    [
      'a guard in a composed decorator',
      () => applyDecorators(SetMetadata('a', 1), UseGuards(new Enhancer() as any)),
      '@UseGuards',
    ],
    ['@UseInterceptors', () => UseInterceptors(Enhancer), 'change the wiring'],
    ['@UsePipes', () => UsePipes(Enhancer as any), 'change the wiring'],
    ['@UseFilters', () => UseFilters(Enhancer), 'change the wiring'],
    ['@Inject', () => Inject('token'), '@Inject'],
    ['@Optional', () => Optional(), '@Optional'],
    ['a condition', () => Profile('worker'), 'a decorator of nestjs-conditional'],
    ['@Primary', () => Primary(), 'a decorator of nestjs-conditional'],
    ['@Configured', () => Tagged(), 'a decorator of nestjs-conditional'],
    ['a decorator that was not called', () => Get, 'Call that function'],
    ['a value', () => '0 3 * * *', 'a value of type string'],
    ['a class', () => Enhancer, 'it returned a class'],
    [
      'a required key that is unset',
      ({ value }) => SetMetadata('a', value('report.cron')),
      '"report.cron", which is not set',
    ],
  ])('%s is refused', (_kind, configure, reason) =>
    expectRefused(
      { providers: [declare(configure)] },
      new RegExp(`^@Configured on ${site} \\(in AppModule\\).*${reason}`),
    ),
  );

  it('an error of the function or of its decorator names the place, and no value', async () => {
    const fail = (text) => {
      throw new Error(`Cannot use ${text}`);
    };
    for (const configure of [({ value }) => fail(value('key')), ({ value }) => fail.bind(undefined, value('key'))])
      await expectRefused(
        { config: { key: 'hunter2hunter2' }, providers: [declare(configure)] },
        /failed: Cannot use \*\*\*$/,
      );
  });

  it('an instance from a factory or a value is refused', async () => {
    const type = declare(() => undefined);
    const message = new RegExp(`@Configured on ${site} would be ignored.*a factory or a value`);
    await expectRefused({ providers: [{ provide: 'it', useValue: new type() }] }, message);
    await expect(boot({ providers: [{ provide: 'it', useFactory: () => new type() }] })).rejects.toThrow(message);
  });

  it('an application without forRoot() is refused', () =>
    expect(start(moduleNamed('Root', { providers: [declare(() => undefined)] }))).rejects.toThrow('forRoot()'));
});

it('changes no metadata of Function when it refuses @Inject on a class', async () => {
  await expect(boot({ providers: [onClass(() => Inject('token'))] })).rejects.toThrow('@Inject');
  expect(Reflect.getOwnMetadataKeys(Function)).toEqual([]);
});

it.each<any>([
  ['a scope', () => ({ providers: [onClass(() => Injectable({ scope: Scope.REQUEST }))] }), /changes the scope/],
  [
    'a decorator that drops the scope',
    () => ({
      providers: [
        classNamed(
          'Service',
          Injectable({ scope: Scope.REQUEST }),
          Configured(() => Injectable()),
        ),
      ],
    }),
    /changes the scope/,
  ],
  ['@Dependencies', () => ({ providers: [onClass(() => Dependencies('token'))] }), /@Dependencies/],
  ['@Global', () => ({ providers: [onClass(() => Global())] }), /@Global/],
  ['@Async', () => ({ providers: [onMethod(() => Async())] }), /a decorator of nestjs-conditional/],
  ['@Controller on a provider', () => ({ providers: [onClass(() => Controller())] }), /List it in "controllers"/],
  [
    'a guard that has it',
    () => ({ controllers: [classNamed('Routes', Controller(), UseGuards(classNamed('Guard', Tagged())))] }),
    /@Configured on Guard has no effect in an enhancer/,
  ],
  [
    'a properties class that has it',
    () => ({ providers: [classNamed('Mail', ConfigurationProperties('mail'), Tagged())] }),
    /@Configured on Mail would be ignored/,
  ],
  [
    'a method that a mixin has copied',
    () => ({ providers: [classNamed('Mixed', withMethod('run', onMethod(() => undefined).prototype.run))] }),
    /Service.run would be ignored in Mixed.run/,
  ],
])('refuses %s', (_kind, description, message) => expectRefused(description(), message));

it('refuses a wrapper above it that would not find the configured metadata, and takes it in the list', async () => {
  const Checked = (_target, _key, descriptor) => {
    const inner = descriptor.value;
    descriptor.value = () => (Reflect.getMetadata('role', inner) ? 'denied' : inner());
  };
  const role = SetMetadata('role', 'admin');
  const serviceWith = (...decorators) =>
    classNamed(
      'Service',
      withMethod('run', () => 'secret', ...decorators),
    );
  await expectRefused(
    {
      providers: [
        serviceWith(
          Configured(() => role),
          Checked,
        ),
      ],
    },
    /a decorator above it wraps the method/,
  );
  const Listed = serviceWith(Configured(() => [Checked, role]));
  expect((await boot({ providers: [Listed] })).get(Listed).run()).toBe('denied');
});

it('is refused on a module', () =>
  expect(boot({ imports: [moduleNamed('Feature', {}, Tagged())] })).rejects.toThrow('has no effect in a module'));

it('is refused at once on a property, on a static method, and without a function', () => {
  class Service {}
  expect(() => (Tagged() as any)(Service.prototype, 'field')).toThrow('It belongs on a class');
  expect(() => Tagged()(Service, 'run', { value() {} })).toThrow('not static');
  expect(() => (Configured('cron' as any) as any)(Service)).toThrow('it takes a function');
});
