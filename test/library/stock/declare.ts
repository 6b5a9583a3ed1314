import { Controller, forwardRef, Get, Global, Inject, Injectable, Module, Optional, Scope } from '@nestjs/common';
import { SetMetadata, UseGuards } from '@nestjs/common';
import { ConfigModule, registerAs } from '@nestjs/config';
import { APP_GUARD, APP_INTERCEPTOR } from '@nestjs/core';
import { Conditional, ConditionalModule, Configured, onProperty, when } from 'nestjs-conditional';
import { classNamed } from '../setup.js';
import { TOKENS } from './random-applications.js';

const HOOKS = [
  'onModuleInit',
  'onApplicationBootstrap',
  'onModuleDestroy',
  'beforeApplicationShutdown',
  'onApplicationShutdown',
];
const CONDITIONS = { on: onProperty('never.set', { matchIfMissing: true }), off: onProperty('never.set') };

/** Resolves to the value after so many turns of the event loop. */
export async function after(turns, value) {
  for (let turn = 0; turn < turns; turn++) await new Promise((resolve) => setImmediate(resolve));
  return value;
}

/**
 * Declares an application: with the library and its conditions, or else on Nest alone with what is off left out.
 * Everything in it has an `id`, and writes its hooks and its part in a request to `events`.
 */
export function declare({ modules, transientBeta, withLoaders, withConditions }, withLibrary, events) {
  const hooksOf = (id) => ({
    id,
    ...Object.fromEntries(HOOKS.map((hook) => [hook, () => void events.push(`${hook} ${id}`)])),
  });
  const traced = (id, methods = {}, ...decorators) => {
    const type = {
      [id]: class {
        args;
        constructor(...args) {
          this.args = args;
        }
      },
    }[id];
    Object.assign(type.prototype, hooksOf(id), methods);
    for (const decorate of decorators) decorate(type);
    return type;
  };
  const told = (id) => ({
    canActivate: () => events.push(`guard ${id}`) > 0,
    intercept: (_context, next) => (events.push(`interceptor ${id}`), next.handle()),
    use: (_request, _response, next) => (events.push(`middleware ${id}`), next()),
  });
  const tokens = {
    text: 'text',
    Alpha: traced('Alpha'),
    Beta: traced('Beta', {}, Injectable(transientBeta ? { scope: Scope.TRANSIENT } : {})),
  };
  const injectingAll = (type) =>
    TOKENS.forEach((name, index) =>
      [Inject(tokens[name]), Optional()].forEach((decorate) => decorate(type, undefined, index)),
    );

  /** The entry as its list has it, if it does. `own` is a class that only this entry names. */
  const listed = ({ state, decorated }, entry, own?) => {
    if (!withLibrary || state === 'plain') return state === 'off' ? [] : [entry];
    if (!own || !decorated) return [when(CONDITIONS[state], entry)];
    Conditional(CONDITIONS[state])(own);
    return [entry];
  };

  const types = modules.map(({ global, dynamic }, index) =>
    traced(`M${index}`, {}, ...(global && !dynamic ? [Global()] : [])),
  );
  const definitions = modules.map(({ dynamic, global }, index) =>
    dynamic ? { module: types[index], global } : types[index],
  );
  const isOff = (index) => index > 0 && modules[index].state === 'off';
  const waiting = new Set();
  const Variant = traced('Variant');

  function importOf({ to, form, turns }, from, id) {
    // Nest 10 takes these for one module, since they differ in nothing but a closure.
    if (form === 'variant')
      return { module: Variant, providers: [{ provide: 'text', useFactory: () => hooksOf(id) }], exports: ['text'] };
    if (form === 'forwardRef' || to <= from) return forwardRef(() => definitions[to]);
    return form === 'promise' ? after(turns, definitions[to]) : definitions[to];
  }

  /** A decorator with its argument, which with the library may be the default of a property. */
  const written = ({ configured }, decoratorOf, argument): any =>
    withLibrary && configured
      ? Configured(({ value }) => decoratorOf(value('never.set', { default: argument })))
      : decoratorOf(argument);
  const Tag = (tag) => SetMetadata('tag', tag);

  function providerOf(item, id, consumer) {
    const { token, form, hook, jobs } = item;
    const provide = tokens[token];
    if (form === 'class' && token !== 'text') return [provide];
    if (form === 'useValue') return [{ provide, useValue: hooksOf(id) }];
    if (form === 'useFactory') return [{ provide, useFactory: () => hooksOf(id) }];
    if (form === 'async') return [{ provide, useFactory: async () => hooksOf(id) }];
    if (form === 'useExisting') return [{ provide, useExisting: consumer }];
    const methods = Object.fromEntries(jobs.map((_, place) => [`job${place}`, () => undefined]));
    const useClass = traced(id, methods);
    jobs.forEach((job, place) =>
      conditionalMethod(useClass, `job${place}`, job.state, written(job, Tag, `${id}.job${place}`)),
    );
    written(item, Tag, id)(useClass);
    conditionalMethod(useClass, HOOKS[hook.which], hook.state);
    return [{ provide, useClass }, useClass];
  }

  function loaderOf({ namespace, turns, ofRoot }, id) {
    // A loader behind a condition starts later than on Nest alone, so two that really wait would race.
    const waits = turns > 0 && !(withConditions && waiting.has(namespace));
    if (waits) waiting.add(namespace);
    const load = registerAs(namespace, () => (waits ? after(turns, { id }) : { id }));
    return ofRoot ? ConfigModule.forRoot({ ignoreEnvFile: true, load: [load] }) : ConfigModule.forFeature(load);
  }

  /** Gives a class's method a condition, or on Nest alone takes the method away if that is off. */
  function conditionalMethod(type, key, state, ...decorators) {
    const place = [type.prototype, key, Object.getOwnPropertyDescriptor(type.prototype, key)] as const;
    for (const decorate of decorators) decorate(...place);
    Object.defineProperty(...place);
    if (withLibrary && state !== 'plain') Conditional(CONDITIONS[state])(...place);
    else if (state === 'off') delete type.prototype[key];
  }

  function controllerOf(item, id) {
    const { path, guarded, methods, hook } = item;
    const routes = methods.map((_, place) => [`route${place}`, () => `${id}.route${place}`]);
    const type = traced(
      id,
      { ...Object.fromEntries(routes), get: () => id },
      written(item, Controller, path),
      injectingAll,
    );
    Get()(type.prototype, 'get', Object.getOwnPropertyDescriptor(type.prototype, 'get'));
    methods.forEach((method, place) => {
      const guards = method.guarded ? [UseGuards(traced(`${id}Guard${place}`, told(`${id}.route${place}`)))] : [];
      conditionalMethod(type, `route${place}`, method.state, written(method, Get, method.path), ...guards);
    });
    conditionalMethod(type, HOOKS[hook.which], hook.state);
    if (guarded) UseGuards(traced(`${id}Guard`, told(id)))(type);
    return type;
  }

  const consumers = modules.map((module, index) => {
    const [ofClass, ofObject] = [0, 1].map(() => ({ imports: [], providers: [], controllers: [], exports: [] }));
    const add = (list, item, entry, own?) =>
      (module.dynamic && item.inObject ? ofObject : ofClass)[list].push(...listed(item, entry, own));
    const [exported, present] = [[], new Set()];
    const addName = ({ state }, name, isExported) => {
      if (isExported) exported.push(name);
      if (withLibrary || state !== 'off') present.add(name);
    };
    const idOf = (kind, place) => `M${index}${kind}${place}`;
    const [Consumer, Aliased] = [traced(idOf('Consumer', ''), {}, injectingAll), traced(idOf('Aliased', ''))];

    module.imports.forEach((item, place) => {
      const to = item.to % modules.length;
      const isVariant = item.form === 'variant';
      if (!isVariant && (to === index || (isOff(to) && !withLibrary))) return;
      // Nest 10 cannot follow a forwardRef to a dynamic module from the object of another.
      const inObject =
        item.inObject && (isVariant || !modules[to].dynamic || (item.form !== 'forwardRef' && to > index));
      add('imports', { ...item, inObject }, importOf({ ...item, to }, index, idOf('Variant', place)));
      addName(item, isVariant ? Variant : types[to], item.reexported);
    });
    if (withLoaders)
      module.loaders.forEach((item, place) => add('imports', item, loaderOf(item, idOf('Loader', place))));
    module.providers.forEach((item, place) => {
      // Two conditional providers of one token in a module are candidates, which Nest alone does not have.
      const hasRival = module.providers
        .slice(0, place)
        .some(({ token, state }) => token === item.token && state === 'on');
      const [provider, own] = providerOf(item, idOf('Provider', place), Aliased);
      add('providers', hasRival && item.state === 'on' ? { ...item, state: 'plain' } : item, provider, own);
      addName(item, tokens[item.token], item.exported);
    });
    module.globalEnhancers.forEach((item, place) => {
      const useClass = traced(idOf('Enhancer', place), told(idOf('Enhancer', place)));
      add('providers', item, { provide: item.kind === 'guard' ? APP_GUARD : APP_INTERCEPTOR, useClass }, useClass);
    });
    const controllers = module.controllers.map((item, place) => {
      const type = controllerOf(item, idOf('Controller', place));
      add('controllers', item, type, type);
      return { type, state: item.state };
    });
    if (module.middleware) {
      const middleware = traced(idOf('Middleware', ''), told(idOf('Middleware', '')));
      // The paths are named only where there is no controller, since they would cover its routes.
      const named = controllers.flatMap(({ type, state }) => (withLibrary || state !== 'off' ? type : []));
      const paths = controllers.length > 0 ? [] : ['x', 'y'];
      types[index].prototype.configure = (consumer) => consumer.apply(middleware).forRoutes(...paths, ...named);
    }
    ofClass.providers.push(Consumer, Aliased);
    ofClass.exports = exported.filter((name) => present.has(name));
    Module(ofClass)(types[index]);
    if (module.dynamic) Object.assign(definitions[index], ofObject);
    if (withLibrary && index > 0 && module.state !== 'plain') Conditional(CONDITIONS[module.state])(types[index]);
    return Consumer;
  });

  const toolkit = withLibrary ? ConditionalModule.forRoot() : { module: classNamed('ConditionalModule'), global: true };
  const root = classNamed('Root', Module({ imports: [toolkit, definitions[0]] }));
  return { root, types, consumers, tokens: Object.values(tokens) };
}
