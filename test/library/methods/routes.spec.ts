import { describe, expect, it, jest } from '@jest/globals';
import {
  Controller,
  Get,
  Inject,
  Module,
  Param,
  Post,
  Scope,
  Sse,
  UseFilters,
  UseGuards,
  UseInterceptors,
  UsePipes,
  Version,
  VersioningType,
} from '@nestjs/common';
import { NestFactory, RouterModule } from '@nestjs/core';
import { Test } from '@nestjs/testing';
import { of } from 'rxjs';
import request from 'supertest';
import {
  Async,
  Conditional,
  ConditionalOnProperty,
  ConditionReport,
  not,
  onProperty,
  onProvider,
} from 'nestjs-conditional';
import { appModule, bootHttp, classNamed, closing, moduleNamed, start } from '../setup.js';
import { verify } from '../verify/applications.js';

const Seeding = () => ConditionalOnProperty('seeding');
const on = { seeding: true };

async function answers(app, ...routes) {
  const found = [];
  for (const [method, path] of routes.map((route) => route.split(' '))) {
    const { status, text } = await request(app.getHttpServer())[method](path);
    found.push(status < 300 ? text : status);
  }
  return found;
}

function ordersController(options = {}) {
  @Controller({ path: 'orders', ...options })
  class Orders {
    @Get() list() {
      return 'list';
    }
    @Post('seed') @Seeding() seed() {
      return 'seeded';
    }
    @Seeding() @Get('first') first() {
      return 'first';
    }
    @Get('through') through() {
      return this.seed();
    }
    @Get(':id') find(@Param('id') id) {
      return `order ${id}`;
    }
  }
  return Orders;
}

describe.each([
  ['singleton', Scope.DEFAULT],
  ['request-scoped', Scope.REQUEST],
  ['transient', Scope.TRANSIENT],
])('a route of a %s controller', (_scope, scope) => {
  const controllers = [ordersController({ scope })];
  const routes = ['get /orders', 'post /orders/seed', 'get /orders/first', 'get /orders/through'];

  it('is a 404 or falls to the next route when off, and is served when on, in applications at once', async () => {
    const apps = await Promise.all([bootHttp({ controllers }), bootHttp({ controllers, config: on })]);
    expect(await answers(apps[0], ...routes)).toEqual(['list', 404, 'order first', 'seeded']);
    expect(await answers(apps[1], ...routes)).toEqual(['list', 'seeded', 'first', 'seeded']);
  });
});

describe('a controller with a conditional route', () => {
  const Orders = ordersController();

  it('keeps its class, which is never changed, and its off method for your own code', async () => {
    const snapshot = () => [
      Object.getOwnPropertyDescriptors(Orders.prototype),
      Reflect.getOwnMetadataKeys(Reflect.get(Orders.prototype, 'seed')),
    ];
    const before = snapshot();
    const orders = (await bootHttp({ controllers: [Orders] })).get(Orders);
    expect([orders instanceof Orders, orders.constructor, orders.seed(), snapshot()]).toEqual([
      true,
      Orders,
      'seeded',
      before,
    ]);
    expect(Reflect.get(orders, 'list')).toBe(Reflect.get(Orders.prototype, 'list'));
  });

  it('is untouched where all its routes are on', async () => {
    expect(Object.getPrototypeOf((await bootHttp({ controllers: [Orders], config: on })).get(Orders))).toBe(
      Orders.prototype,
    );
  });

  it('is in the report, and is varied, under the name of its method', async () => {
    const { entries } = (await bootHttp({ controllers: [Orders] })).get(ConditionReport).toJSON();
    expect(entries).toContainEqual(expect.objectContaining({ name: 'Orders.seed', kind: 'method', active: false }));
    expect((await verify({ controllers: [Orders] })).checked).toBe(2);
  });

  it('has no middleware on the path of its off route', async () => {
    @Module({ controllers: [Orders] })
    class Secured {
      configure(consumer) {
        consumer.apply((_request, response) => response.sendStatus(401)).forRoutes(Orders);
      }
    }
    expect(await answers(await bootHttp({ imports: [Secured] }), 'get /orders', 'post /orders/seed')).toEqual([
      401, 404,
    ]);
    expect(await answers(await bootHttp({ imports: [Secured], config: on }), 'post /orders/seed')).toEqual([401]);
  });

  it('needs forRoot() in an imported module, and not in a unit test', async () => {
    const Feature = moduleNamed('Feature', { controllers: [Orders] });
    await expect(start(moduleNamed('Root', { imports: [Feature] }))).rejects.toThrow('ConditionalModule.forRoot()');
    await expect(Test.createTestingModule({ imports: [Feature, moduleNamed('Other', {})] }).compile()).rejects.toThrow(
      'ConditionalModule.forRoot()',
    );
    const unit = await Test.createTestingModule({ controllers: [Orders] }).compile();
    expect(await answers(await closing(unit.createNestApplication()).init(), 'post /orders/seed')).toEqual(['seeded']);
  });
});

it('two methods serve one path under opposite conditions, with versions and RouterModule', async () => {
  @Controller()
  class Search {
    @Get() @Version('1') @Conditional(onProvider('index')) indexed() {
      return 'indexed';
    }
    @Get() @Version('1') @Conditional(not(onProvider('index'))) scanned() {
      return 'scanned';
    }
    @Sse('events') @Version('1') @Seeding() events() {
      return of({ data: 'event' });
    }
  }
  const serve = async (providers) => {
    const Feature = moduleNamed('Feature', { controllers: [Search], providers });
    const app = closing(
      await NestFactory.create(
        appModule({ imports: [Feature, RouterModule.register([{ path: 'search', module: Feature }])] }),
        { logger: false },
      ),
    );
    return answers(
      await app.enableVersioning({ type: VersioningType.URI }).init(),
      'get /v1/search',
      'get /v1/search/events',
    );
  };
  expect([await serve([{ provide: 'index', useValue: 1 }]), await serve([])]).toEqual([
    ['indexed', 404],
    ['scanned', 404],
  ]);
});

it('a subclass inherits the condition of a route, also where it overrides the route', async () => {
  @Controller('child')
  class Child extends ordersController() {
    @Get('own') override first() {
      return 'own';
    }
  }
  @Controller('plain')
  class Plain extends ordersController() {
    override seed() {
      return 'no route';
    }
  }
  const routes = ['post /child/seed', 'get /child/own', 'post /plain/seed'];
  expect(await answers(await bootHttp({ controllers: [Child, Plain] }), ...routes)).toEqual([404, 'order own', 404]);
  expect((await answers(await bootHttp({ controllers: [Child, Plain], config: on }), ...routes)).slice(0, 2)).toEqual([
    'seeded',
    'own',
  ]);
});

it('an @Async() route is hidden, and still runs later for your own code', async () => {
  const ran = jest.fn();
  @Controller()
  class Imports {
    readonly #ran = ran;
    @Post('a') @Seeding() @Async() async a() {
      this.#ran();
    }
    @Async() @Seeding() @Post('b') async b() {}
  }
  const app = await bootHttp({ controllers: [Imports] });
  const running = app.get(Imports).a();
  expect([ran.mock.calls.length, await running, ran.mock.calls.length]).toEqual([0, undefined, 1]);
  expect(await answers(app, 'post /a', 'post /b')).toEqual([404, 404]);
});

describe.each([
  ['@UseGuards', (type) => UseGuards(type)],
  ['@UseInterceptors', (type) => UseInterceptors(type)],
  ['@UsePipes', (type) => UsePipes(type)],
  ['@UseFilters', (type) => UseFilters(type)],
  ['@Param', (type) => (target, key) => Param('id', type)(target, key, 0)],
])('what only a conditional route names in %s', (_decorator, use) => {
  const controllerNaming = (type) => {
    @Controller()
    class Routes {
      @Get() list() {}
      @Post() @Seeding() @use(type) seed() {}
    }
    return { controllers: [Routes] };
  };
  const Needy = classNamed('Needy', (type) => Inject('absent')(type, undefined, 0));

  it('may lack its dependencies while the route is off', async () => {
    await expect(bootHttp(controllerNaming(Needy))).resolves.toBeDefined();
    await expect(bootHttp({ ...controllerNaming(Needy), config: on })).rejects.toThrow('absent');
    expect((await verify(controllerNaming(Needy))).problems).toMatchObject([{ properties: { seeding: 'true' } }]);
  });

  it('may be off while the route is', async () => {
    const description = controllerNaming(classNamed('Off', Conditional(onProperty('other'))));
    await expect(bootHttp(description)).resolves.toBeDefined();
    await expect(bootHttp({ ...description, config: on })).rejects.toThrow(
      /Routes.seed \(in AppModule\) uses Off, but that is off/,
    );
  });
});

it('a guard that an on route names too is built', async () => {
  class Deny {
    canActivate = () => false;
  }
  @Controller()
  class Routes {
    @Post() @Seeding() @UseGuards(Deny) seed() {}
    @Get() @UseGuards(Deny) list() {}
  }
  expect(await answers(await bootHttp({ controllers: [Routes] }), 'get /', 'post /')).toEqual([403, 404]);
});
