import { describe, expect, it } from '@jest/globals';
import { Inject, Injectable, Module } from '@nestjs/common';
import { Conditional, onProperty, Value, when } from 'nestjs-conditional';
import { setVariables } from '../environment/surroundings.js';
import { classNamed, moduleNamed, withMethod } from '../setup.js';
import { value, verify } from './applications.js';

const middleware = (...decorators) =>
  classNamed(
    'Audit',
    withMethod('use', () => undefined),
    Injectable(),
    ...decorators,
  );
const needingLog = () => middleware((type) => Inject('LOG')(type, undefined, 0));
const configuring = (configure, metadata = {}) => moduleNamed('Web', metadata, withMethod('configure', configure));
const applying = (type, metadata = {}) =>
  configuring(
    (consumer) =>
      consumer
        .apply([() => undefined, type])
        .exclude('a')
        .forRoutes('b'),
    metadata,
  );

describe('verification of middleware', () => {
  it('finds a dependency that is off in some combination, of a module that is off as configured', async () => {
    const web = applying(needingLog(), {
      providers: [when(onProperty('log', { matchIfMissing: true }), value('LOG'))],
    });
    expect(await verify({ imports: [when(onProperty('web'), web)] })).toMatchObject({
      problems: [
        { message: expect.stringContaining('Audit (in Web) needs LOG'), properties: { web: 'true', log: 'false' } },
      ],
      notVaried: [],
    });
  });

  it('finds a middleware that a condition of its own switches off', async () => {
    const off = middleware(Conditional(({ property }) => property('quiet') === undefined));
    expect((await verify({ imports: [applying(off)] })).problems).toMatchObject([
      {
        message: expect.stringContaining('Web applies the middleware Audit, but that is off'),
        properties: { quiet: 'true' },
      },
    ]);
  });

  it('notes a value that a middleware lacks', async () => {
    const { notVaried } = await verify({
      imports: [applying(middleware((type) => Value('audit.url', { type: 'string' })(type, undefined, 0)))],
    });
    expect(notVaried).toEqual([expect.stringContaining('needs a value for "audit.url"')]);
  });

  it('calls configure() once, and constructs neither the module nor the middleware', async () => {
    const events = [];
    class Audit {
      constructor() {
        events.push('middleware');
      }
    }
    @Module({})
    class Web {
      constructor() {
        events.push('module');
      }
      async configure(consumer) {
        events.push('configure');
        consumer.apply(Audit).forRoutes('a');
        consumer.apply(needingLog());
      }
    }
    const options = { factories: [(config) => (config.get('a') ? [{ provide: 'a', useExisting: 'absent' }] : [])] };
    expect((await verify({ imports: [Web], options })).problems).toMatchObject([{ properties: { a: 'true' } }]);
    expect(events).toEqual(['configure']);
  });

  it('constructs a module that injects nothing, if configure() needs one of its fields', async () => {
    @Module({})
    class Web {
      #routes = ['a'];
      configure(consumer) {
        consumer.apply(needingLog()).forRoutes(...this.#routes);
      }
    }
    expect(await verify({ imports: [Web] })).toMatchObject({ ok: false, notVaried: [] });
  });

  it("lists a configure() that needs its module's dependencies, and checks only what it applied before", async () => {
    const webWith = (before) => {
      @Module({ providers: [value('FLAG')] })
      class Web {
        constructor(@Inject('FLAG') readonly flag) {}
        configure(consumer) {
          consumer.apply(before).forRoutes('a');
          if (!this.flag) consumer.apply(needingLog()).forRoutes('a');
        }
      }
      return Web;
    };
    const notVaried = [expect.stringContaining("configure() needs the module's dependencies")];
    expect(await verify({ imports: [webWith(middleware())] })).toMatchObject({ ok: true, notVaried });
    expect(await verify({ imports: [webWith(needingLog())] })).toMatchObject({ ok: false, notVaried });
  });

  it('constructs a module whose configure() is a field, also of a base class', async () => {
    @Module({})
    class Web {
      configure = (consumer) => consumer.apply(needingLog()).forRoutes('a');
    }
    @Module({})
    class Derived extends Web {}
    for (const module of [Web, Derived])
      expect(await verify({ imports: [module] })).toMatchObject({
        problems: [{ message: expect.stringContaining('needs LOG') }],
        notVaried: [],
      });
  });

  it('lists a configure() that is a field of a module with dependencies', async () => {
    @Module({ providers: [value('FLAG')] })
    class Web {
      constructor(@Inject('FLAG') readonly flag) {}
      configure = (consumer) => consumer.apply(needingLog()).forRoutes('a');
    }
    expect(await verify({ imports: [Web] })).toMatchObject({
      ok: true,
      notVaried: [expect.stringContaining('configure() is an instance field')],
    });
  });

  it('lists a variable that configure() reads, unless it is fixed', async () => {
    setVariables({ AUDIT: undefined });
    @Module({})
    class Web {
      configure(consumer) {
        if (process.env.AUDIT) consumer.apply(needingLog()).forRoutes('a');
      }
    }
    expect(await verify({ imports: [Web] })).toMatchObject({
      ok: true,
      notVaried: [expect.stringContaining('reads the variable AUDIT')],
    });
    expect(await verify({ imports: [Web] }, { fixed: { AUDIT: 'on' } })).toMatchObject({ ok: false, notVaried: [] });
  });

  it('reports a configure() that throws', async () => {
    const web = configuring(() => JSON.parse('{'));
    expect((await verify({ imports: [web] })).problems).toMatchObject([
      { message: expect.stringContaining('Web.configure() failed') },
    ]);
  });
});
