import { describe, expect, it } from '@jest/globals';
import { ApolloDriver, Plugin } from '@nestjs/apollo';
import { Inject, Injectable, Scope, UseGuards } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { CONTEXT, Field, GraphQLModule, GraphQLSchemaHost, ObjectType } from '@nestjs/graphql';
import { Query, ResolveField, Resolver } from '@nestjs/graphql';
import {
  candidate,
  ConditionalOnProperty,
  importWhen,
  InjectAll,
  onProperty,
  Provides,
  Value,
  when,
} from 'nestjs-conditional';
import request from 'supertest';
import { bootHttp, moduleNamed } from '../library/setup.js';
import { Greeter, greeters, PoliteGreeter } from './greeters.js';

const codeFirst = (options = {}) => GraphQLModule.forRoot({ driver: ApolloDriver, autoSchemaFile: true, ...options });

const serve = (description) => bootHttp({ options: { providers: greeters }, imports: [codeFirst()], ...description });
const ask = async (app, query) => (await request(app.getHttpServer()).post('/graphql').send({ query })).body;
const typeIn = (app, name) => app.get(GraphQLSchemaHost).schema.getType(name);
const fieldsOf = (app, name) => Object.keys(typeIn(app, name).getFields()).sort();

@Resolver()
class GreetingResolver {
  constructor(readonly greeter: Greeter) {}
  @Query(() => String) greeting() {
    return this.greeter.greet();
  }
}

@ObjectType()
class Diagnostics {
  @Field(() => String) state;
}

@Resolver()
@ConditionalOnProperty('debug')
class DebugResolver {
  @Query(() => Diagnostics) diagnostics() {
    return { state: 'fine' };
  }
}

describe('@nestjs/graphql', () => {
  it('has the query and the types of a resolver that is on', async () => {
    const app = await serve({ config: { debug: true }, providers: [GreetingResolver, DebugResolver] });
    expect(await ask(app, '{ diagnostics { state } }')).toEqual({ data: { diagnostics: { state: 'fine' } } });
  });

  it('has neither of a resolver that is off', async () => {
    const app = await serve({ providers: [GreetingResolver, DebugResolver] });
    expect(fieldsOf(app, 'Query')).toEqual(['greeting']);
    expect(typeIn(app, 'Diagnostics')).toBeUndefined();
  });

  it('answers through the primary, which acts once', async () => {
    const app = await serve({ providers: [GreetingResolver] });
    expect(await ask(app, '{ greeting }')).toEqual({ data: { greeting: 'good day' } });
    expect(app.get(PoliteGreeter)).toMatchObject({ started: 1, greeted: 1 });
  });

  describe.each([
    ['code first', {}],
    ['schema first', { autoSchemaFile: false, typeDefs: 'type Query { engine: String }' }],
  ])('of two resolvers of one query, %s,', (_, options) => {
    const engine = (name) => {
      @Resolver()
      @ConditionalOnProperty('engine', { havingValue: name })
      class EngineResolver {
        @Query(() => String, { name: 'engine' }) engine() {
          return name;
        }
      }
      return EngineResolver;
    };
    const providers = [engine('old'), engine('new')];

    it.each(['old', 'new'])('the configuration picks the %s one', async (name) => {
      const app = await serve({ config: { engine: name }, imports: [codeFirst(options)], providers });
      expect(await ask(app, '{ engine }')).toEqual({ data: { engine: name } });
    });
  });

  it('finds conditional modules by "include"', async () => {
    const PublicModule = moduleNamed('PublicModule', { providers: [GreetingResolver] });
    const InternalModule = moduleNamed('InternalModule', { providers: [DebugResolver] });
    const app = await serve({
      config: { debug: true },
      imports: [codeFirst({ include: [PublicModule] }), when(onProperty('debug'), PublicModule), InternalModule],
    });
    expect(fieldsOf(app, 'Query')).toEqual(['greeting']);
  });

  it.each([
    [true, 200],
    [false, 404],
  ])('itself behind importWhen(), switched %s, answers %i', async (graphql, status) => {
    const app = await serve({
      config: { graphql },
      imports: [importWhen(onProperty('graphql'), () => codeFirst())],
      providers: [GreetingResolver],
    });
    expect((await request(app.getHttpServer()).post('/graphql').send({ query: '{ greeting }' })).status).toBe(status);
  });

  it('takes its options from a candidate', async () => {
    const useFactory = (greeter) => ({ autoSchemaFile: true, path: greeter.greet().replace(' ', '-') });
    const app = await serve({
      imports: [GraphQLModule.forRootAsync({ driver: ApolloDriver, inject: [Greeter], useFactory })],
      providers: [GreetingResolver],
    });
    expect((await request(app.getHttpServer()).post('/good-day').send({ query: '{ greeting }' })).status).toBe(200);
  });

  it('runs a plugin that is a primary with a qualifier once, and one that is off never', async () => {
    const calls = [];
    @Plugin()
    @Provides('tracer', { primary: true, qualifier: 'calls' })
    class OnPlugin {
      requestDidStart = async () => void calls.push('on');
    }
    @Plugin()
    @ConditionalOnProperty('off')
    class OffPlugin {
      requestDidStart = async () => void calls.push('off');
    }
    await ask(await serve({ providers: [GreetingResolver, OnPlugin, OffPlugin] }), '{ greeting }');
    expect(calls).toEqual(['on']);
  });

  it('gives a request-scoped resolver candidates and values', async () => {
    @Resolver()
    @Injectable({ scope: Scope.REQUEST })
    class ScopedResolver {
      constructor(
        @Inject(CONTEXT) readonly context,
        @InjectAll(Greeter) readonly all,
        @Value('region') readonly region: string,
      ) {}
      @Query(() => String) scoped() {
        return [this.context.req.method, this.all.length, this.region].join();
      }
    }
    const app = await serve({ config: { region: 'north' }, providers: [ScopedResolver] });
    expect(await ask(app, '{ scoped }')).toEqual({ data: { scoped: 'POST,2,north' } });
  });

  describe('guards', () => {
    @Injectable({ scope: Scope.REQUEST })
    @ConditionalOnProperty('locked')
    class LockGuard {
      canActivate = () => false;
    }

    @Resolver()
    class SecretResolver {
      @Query(() => String) @UseGuards(LockGuard) secret() {
        return 'secret';
      }
    }

    const errorOf = async (app, query) => (await ask(app, query)).errors?.[0].message;

    it.each([
      [true, 'Forbidden resource'],
      [false, undefined],
    ])('a global one switched %s gives the error %s', async (locked, message) => {
      const providers = [GreetingResolver, { provide: APP_GUARD, useClass: LockGuard }];
      expect(await errorOf(await serve({ config: { locked }, providers }), '{ greeting }')).toBe(message);
    });

    it('still protect a resolver that is one of several candidates', async () => {
      const providers = [
        candidate({ provide: 'secrets', useValue: {} }, { fallback: true }),
        candidate({ provide: 'secrets', useClass: SecretResolver }, { primary: true, qualifier: 'graphql' }),
      ];
      const app = await serve({ config: { locked: true }, providers });
      expect(await errorOf(app, '{ secret }')).toBe('Forbidden resource');
    });

    it('refuse the start when one is off and a live resolver names it', async () => {
      await expect(serve({ providers: [SecretResolver] })).rejects.toThrow(/SecretResolver.*LockGuard/s);
    });
  });

  it('has the field that a resolver adds to a shared type only while the resolver is on', async () => {
    @ObjectType()
    class Product {
      @Field(() => String) name;
    }
    @Resolver(() => Product)
    class ProductResolver {
      @Query(() => Product) product() {
        return { name: 'tea' };
      }
    }
    @Resolver(() => Product)
    @ConditionalOnProperty('ratings')
    class RatingResolver {
      @ResolveField(() => String, { nullable: true }) rating() {
        return 'good';
      }
    }
    const providers = [ProductResolver, RatingResolver];
    expect(fieldsOf(await serve({ providers }), 'Product')).toEqual(['name']);
    expect(fieldsOf(await serve({ providers, config: { ratings: true } }), 'Product')).toEqual(['name', 'rating']);
    expect(fieldsOf(await serve({ providers }), 'Product')).toEqual(['name']);
  });
});
