import { describe, expect, it } from '@jest/globals';
import { ApolloDriver } from '@nestjs/apollo';
import { Controller, Get } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { EventEmitterModule } from '@nestjs/event-emitter';
import { GraphQLModule, GraphQLSchemaHost, Query, Resolver } from '@nestjs/graphql';
import { ScheduleModule } from '@nestjs/schedule';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { ConditionalOnProperty, importWhen, onProperty } from 'nestjs-conditional';
import { ApplicationContextRunner, verifyWiring } from 'nestjs-conditional/testing';
import request from 'supertest';
import { appModule, closing } from '../library/setup.js';
import { Greeter, greeters } from './greeters.js';
import { NotesModule } from './notes.module.js';

@Resolver()
@Controller('greeting')
class Greetings {
  constructor(readonly greeter: Greeter) {}
  @Get() @Query(() => String) greeting() {
    return this.greeter.greet();
  }
}

@Resolver()
@Controller('debug')
@ConditionalOnProperty('debug')
class Debug {
  @Get() @Query(() => String) debug() {}
}

const AppModule = appModule({
  config: { database: true },
  options: { providers: greeters },
  imports: [
    GraphQLModule.forRoot({ driver: ApolloDriver, autoSchemaFile: true }),
    ScheduleModule.forRoot(),
    EventEmitterModule.forRoot(),
    importWhen(onProperty('database'), () => NotesModule.register('sqljs')),
  ],
  controllers: [Greetings, Debug],
  providers: [Greetings, Debug],
});

describe('an application with many of the packages', () => {
  it.each([{}, { snapshot: true }, { preview: true }, { moduleIdGeneratorAlgorithm: 'deep-hash' as const }])(
    'publishes only what is on, with the options %j',
    async (options) => {
      const app = closing(await NestFactory.create(AppModule, { logger: false, abortOnError: false, ...options }));
      await app.init();
      const { paths } = SwaggerModule.createDocument(app, new DocumentBuilder().build(), { deepScanRoutes: true });
      expect(Object.keys(paths)).toEqual(['/greeting']);
      expect(Object.keys(app.get(GraphQLSchemaHost).schema.getQueryType().getFields())).toEqual(['greeting']);
    },
  );

  it('runs in the context runner', () =>
    new ApplicationContextRunner().withModules(AppModule).runHttp(async ({ app }) => {
      const { body } = await request(app.getHttpServer()).post('/graphql').send({ query: '{ greeting }' });
      expect(body).toEqual({ data: { greeting: 'good day' } });
    }));

  it('passes verification', async () => {
    expect(await verifyWiring(AppModule)).toMatchObject({ ok: true, problems: [] });
  });
});
