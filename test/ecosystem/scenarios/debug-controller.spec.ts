import { describe, expect, it } from '@jest/globals';
import { Controller, Get, Module } from '@nestjs/common';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { ConditionalModule, Profile } from 'nestjs-conditional';
import { ApplicationContextRunner } from 'nestjs-conditional/testing';
import request from 'supertest';

@Controller('products')
class ProductsController {
  @Get()
  list() {
    return [];
  }
}

@Controller('debug')
@Profile('development')
class DebugController {
  @Get('memory')
  memory() {
    return process.memoryUsage();
  }
}

@Module({ imports: [ConditionalModule.forRoot()], controllers: [ProductsController, DebugController] })
class AppModule {}

const documentedPaths = (app) => Object.keys(SwaggerModule.createDocument(app, new DocumentBuilder().build()).paths);

describe('a debug controller for development only', () => {
  const runner = new ApplicationContextRunner().withModules(AppModule);

  it('answers and is documented in development', () =>
    runner.withProfiles('development').runHttp(async ({ app }) => {
      await request(app.getHttpServer()).get('/debug/memory').expect(200);
      expect(documentedPaths(app)).toEqual(['/products', '/debug/memory']);
    }));

  it('is a 404 and missing from the OpenAPI document in production', () =>
    runner.withProfiles('production').runHttp(async ({ app }) => {
      await request(app.getHttpServer()).get('/debug/memory').expect(404);
      expect(documentedPaths(app)).toEqual(['/products']);
    }));

  it('stays off where the profile was forgotten, which "!production" would not', () => {
    @Controller('careless')
    @Profile('!production')
    class CarelessController {
      @Get('memory')
      memory() {}
    }

    return runner
      .withControllers(CarelessController)
      .withProfiles()
      .runHttp(async ({ app }) => {
        await request(app.getHttpServer()).get('/debug/memory').expect(404);
        await request(app.getHttpServer()).get('/careless/memory').expect(200);
      });
  });
});
