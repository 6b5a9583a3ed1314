import { describe, expect, it } from '@jest/globals';
import { Controller, Get, Global, Module } from '@nestjs/common';
import { RouterModule } from '@nestjs/core';
import { ApiOkResponse, ApiProperty, DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { ConditionalModule, ConditionalOnProperty, importWhen, onProperty, when } from 'nestjs-conditional';
import { bootHttp, moduleNamed } from '../library/setup.js';

function controllerAt(path) {
  @Controller(path)
  class ListController {
    @Get() list() {}
  }
  return ListController;
}

const documentOf = (app, options = {}) => SwaggerModule.createDocument(app, new DocumentBuilder().build(), options);
const pathsOf = (app, options = {}) => Object.keys(documentOf(app, options).paths).sort();

class Refund {
  @ApiProperty() amount: number;
}

@Controller('refunds')
@ConditionalOnProperty('refunds')
class RefundsController {
  @Get() @ApiOkResponse({ type: Refund }) list() {}
}

@Module({ controllers: [controllerAt('orders'), RefundsController] })
class ShopModule {}

@Module({ controllers: [controllerAt('users')] })
@ConditionalOnProperty('admin')
class AdminModule {}

describe('@nestjs/swagger', () => {
  it.each([
    [true, ['/orders', '/refunds'], ['Refund']],
    [false, ['/orders'], []],
  ])('with a controller switched %s documents %j and the models %j', async (refunds, paths, models) => {
    const app = await bootHttp({ config: { refunds }, imports: [ShopModule] });
    expect(pathsOf(app)).toEqual(paths);
    expect(Object.keys(documentOf(app).components.schemas)).toEqual(models);
  });

  it('documents the controllers of forRoot() and of its factories', async () => {
    const options = {
      controllers: [controllerAt('listed'), RefundsController],
      factories: [() => ({ controllers: [controllerAt('made')] })],
    };
    expect(pathsOf(await bootHttp({ options }))).toEqual(['/listed', '/made']);
  });

  it('keeps the prefix that RouterModule gives a conditional module', async () => {
    const routes = RouterModule.register([{ path: 'admin', module: AdminModule }]);
    expect(pathsOf(await bootHttp({ config: { admin: true }, imports: [AdminModule, routes] }))).toEqual([
      '/admin/users',
    ]);
    expect(pathsOf(await bootHttp({ imports: [AdminModule, routes] }))).toEqual([]);
  });

  describe('include', () => {
    it('finds a module whose list of controllers was filtered', async () => {
      const app = await bootHttp({ config: { admin: true }, imports: [ShopModule, AdminModule] });
      expect(pathsOf(app, { include: [ShopModule] })).toEqual(['/orders']);
    });

    const ReportsModule = moduleNamed('ReportsModule', { controllers: [controllerAt('users')] });
    const dynamic = { module: moduleNamed('DynamicModule', {}), controllers: [controllerAt('users')] };

    describe.each([
      ['a decorator', AdminModule, AdminModule],
      ['when()', ReportsModule, when(onProperty('admin'), ReportsModule)],
      ['when() around a dynamic module', dynamic.module, when(onProperty('admin'), dynamic)],
      ['importWhen()', ReportsModule, importWhen(onProperty('admin'), async () => ReportsModule)],
    ])('of a module switched by %s', (_, type, entry) => {
      const ApiModule = moduleNamed('ApiModule', { imports: [entry] });

      it.each([
        [true, ['/users']],
        [false, []],
      ])('to %s gives %j, directly and through deepScanRoutes', async (admin, paths) => {
        const app = await bootHttp({ config: { admin }, imports: [ShopModule, ApiModule] });
        expect(pathsOf(app, { include: [type] })).toEqual(paths);
        expect(pathsOf(app, { include: [ApiModule], deepScanRoutes: true })).toEqual(paths);
      });
    });

    it('follows deepScanRoutes into a global module only from the module that imports it', async () => {
      const HealthModule = moduleNamed('HealthModule', { controllers: [controllerAt('health')] }, Global());
      const ApiModule = moduleNamed('ApiModule', { imports: [when(onProperty('health'), HealthModule)] });
      const app = await bootHttp({ config: { health: true }, imports: [ShopModule, ApiModule] });
      expect(pathsOf(app, { include: [ApiModule], deepScanRoutes: true })).toEqual(['/health']);
      expect(pathsOf(app, { include: [ShopModule], deepScanRoutes: true })).toEqual(['/orders']);
    });

    it('reaches the controllers of forFeature(), a module of its own, through deepScanRoutes', async () => {
      const feature = ConditionalModule.forFeature({ controllers: [controllerAt('feature'), RefundsController] });
      const ApiModule = moduleNamed('ApiModule', { imports: [feature] });
      const app = await bootHttp({ imports: [ApiModule] });
      expect(pathsOf(app, { include: [ApiModule] })).toEqual([]);
      expect(pathsOf(app, { include: [ApiModule], deepScanRoutes: true })).toEqual(['/feature']);
    });
  });
});
