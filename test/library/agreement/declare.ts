import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { Controller, Get, Global, Inject, Injectable, Optional, Scope, UseGuards } from '@nestjs/common';
import { ConfigModule, registerAs } from '@nestjs/config';
import { APP_GUARD } from '@nestjs/core';
import * as library from 'nestjs-conditional';
import { configFiles } from 'nestjs-conditional/files';
import { classNamed, moduleNamed } from '../setup.js';
import { VARIABLES } from './random-applications.js';

const { allCandidates, candidate, Conditional, ConditionalModule, importWhen, not, onProperty } = library;

/** Gives a class that binds the last part of a key, under the rest of it. */
function sectionOf(name, key, ...decorators) {
  const [, prefix, field] = /(.*)\.(.*)/.exec(key);
  const type =
    field === 'mode'
      ? class {
          mode = 'none';
        }
      : class {
          enabled = 'none';
        };
  Object.defineProperty(type, 'name', { value: name });
  for (const decorate of [library.ConfigurationProperties(prefix), ...decorators]) decorate(type);
  return { type, field };
}

/** Tells whether the key has the value, as the application's own code would find that out. */
async function holds({ via, key, is }, context) {
  if (via === 'acceptsProfiles') return context.acceptsProfiles(is);
  if (via === 'config.get') return String(context.config.get(key)) === is;
  if (via === 'property') return String(context.property(key)) === is;
  if (via === 'value') return String(context.value(key, { default: is === 'true' ? false : 'none' })) === is;
  const { type, field } = sectionOf('Section', key);
  const bound = via === 'bind' ? [await context.bind(type)] : [...(await context.bindEach(type, 'jobs')).values()];
  return bound.some((section) => section[field] === is);
}

function conditionOf({ on, key, is, token, read, of = [] }: any) {
  return {
    property: () => onProperty(key),
    value: () => onProperty(key, { havingValue: is === 'true' || is }),
    'value or unset': () => onProperty(key, { havingValue: is, matchIfMissing: true }),
    profile: () => library.onProfile(is),
    custom: () => (context) => holds(read, context),
    provider: () => library.onProvider(token),
    'missing provider': () => library.onMissingProvider(token),
    not: () => not(conditionOf(of[0])),
    all: () => library.allOf(...of.map(conditionOf)),
    any: () => library.anyOf(...of.map(conditionOf)),
  }[on]();
}

const behind = (condition, entry) => (condition ? library.when(conditionOf(condition), entry) : entry);
const decorating = (condition) => (condition ? [Conditional(conditionOf(condition))] : []);
const scoped = (scope) => Injectable({ scope: Scope[scope] as any });
const value = (provide) => ({ provide, useValue: {} });
const giving = (name, token) => moduleNamed(name, { providers: [value(token)], exports: [token] });
const factory = (condition, give) => ({
  imports: [ConditionalModule.forFeature({ factories: [behind(condition, give)] })],
});
const tokenOf = ({ token, as }: any) =>
  as === 'list' || as === 'map'
    ? allCandidates(token, { as })
    : as === 'qualified'
      ? library.qualified(token, 'named')
      : token;

function fail(): never {
  throw new Error('This function always throws.');
}

const injecting = (needs) => (type) => {
  if (needs) Inject(tokenOf(needs))(type, undefined, 0);
  if (needs?.as === 'optional') Optional()(type, undefined, 0);
};

const method =
  (name, ...decorators) =>
  (type) => {
    type.prototype[name] = () => true;
    const descriptor = Object.getOwnPropertyDescriptor(type.prototype, name);
    for (const decorate of decorators) decorate(type.prototype, name, descriptor);
    Object.defineProperty(type.prototype, name, descriptor);
  };

const service = (name, { needs, scope, when }: any, ...decorators) =>
  classNamed(name, injecting(needs), ...decorators, scoped(scope), ...decorating(when));
const guardOf = (id, part) => service(`Guard${id}`, part, method('canActivate'));

/** A module class decorator that applies a middleware. */
const applying = (id, part) => (type) => {
  const middleware = service(`Middleware${id}`, part, method('use'));
  type.prototype.configure = (consumer) => consumer.apply(middleware).forRoutes('orders');
};

function providerOf(id, { token, form, rank, needs, scope, when }: any) {
  const inject = needs ? [{ token: tokenOf(needs), optional: needs.as === 'optional' }] : [];
  const provider = {
    useClass: () => ({ provide: token, useClass: service(`Provider${id}`, { needs, scope }) }),
    useValue: () => value(token),
    useFactory: () => ({ provide: token, useFactory: () => ({}), inject, scope: Scope[scope] }),
  }[form]();
  const options = {
    primary: { primary: true },
    fallback: { fallback: true },
    qualifier: { qualifier: 'named' },
    global: { global: true },
    'global qualifier': { global: true, qualifier: id },
  }[rank];
  return behind(when, rank === 'plain' ? provider : candidate(provider, options));
}

/** Gives the lists of a mistake, which stops the start where `when` and `also` hold. */
function mistakeOf(id, { mistake, when: first, also, scope }) {
  const when = first && also ? { on: 'all', of: [first, also] } : (first ?? also);
  const always = { on: 'not', of: [{ on: 'profile', is: 'never' }] };
  const unless = (condition) => ({ on: 'not', of: [condition ?? always] });
  const token = `TOKEN${id}`;
  const consumer = (condition?, as?) =>
    service(`Consumer${id}${as ?? ''}`, { needs: { token, as }, scope, when: condition });
  // These providers have no scope. Nest 11 and 12 start with a cycle of scoped providers, and fail only on a request.
  const injects = (provide, other) =>
    behind(when, { provide, useClass: service(`${provide}Class`, { needs: { token: other } }) });
  const inModule = (metadata, condition = when) => moduleNamed(`Module${id}`, metadata, ...decorating(condition));
  const namespace = (load) => ConfigModule.forFeature(registerAs(`late${id}`, load));
  const Hooked = () => service(`Hooked${id}`, {}, method('onModuleInit', Conditional(conditionOf(always))));
  return {
    'configured guard': () => ({
      providers: [
        service(
          `Guarded${id}`,
          { scope, when },
          library.Configured(() => UseGuards(guardOf(id, {}))),
        ),
      ],
    }),
    'middleware with a dependency that is off': () => ({
      imports: [
        moduleNamed(
          `Module${id}`,
          { providers: [behind(unless(first), value(token))] },
          applying(id, { needs: { token } }),
          ...decorating(also),
        ),
      ],
    }),
    'middleware that is off': () => ({
      imports: [moduleNamed(`Module${id}`, {}, applying(id, { when: unless(first) }), ...decorating(also))],
    }),
    'missing dependency': () => ({ providers: [consumer(when)] }),
    'dependency that is off': () => ({ providers: [behind(unless(first), value(token)), consumer(also)] }),
    'unexported dependency': () => ({
      imports: [moduleNamed(`Private${id}`, { providers: [value(token)] })],
      providers: [consumer(when)],
    }),
    'ambiguous dependency': () => ({
      providers: [behind(first, candidate(value(token))), behind(also, candidate(value(token))), consumer()],
    }),
    'list that makes a dependency ambiguous': () => ({
      imports: [
        giving(`Local${id}`, token),
        behind(also, giving(`Remote${id}`, token)),
        inModule({ providers: [consumer(undefined, 'list')] }, first),
      ],
      providers: [consumer()],
    }),
    'undefined dependency': () => ({
      providers: [service(`Consumer${id}`, { scope, when }, Reflect.metadata('design:paramtypes', [undefined]))],
    }),
    'provider that injects its own token': () => ({
      imports: [giving(`Base${id}`, token)],
      providers: [injects(token, token)],
    }),
    cycle: () => ({ providers: [injects(token, `OTHER${id}`), injects(`OTHER${id}`, token)] }),
    'unknown export': () => ({ imports: [inModule({ exports: [token] })] }),
    'guard that is off': () => ({
      controllers: [
        classNamed(
          `Controller${id}`,
          Controller(id),
          UseGuards(guardOf(id, { when: unless(first) })),
          ...decorating(also),
        ),
      ],
    }),
    'controller without its decorator': () => ({ controllers: [behind(when, classNamed(`Controller${id}`))] }),
    'importWhen that throws': () => ({ imports: [importWhen(conditionOf(when ?? always), fail)] }),
    'factory that throws': () => factory(when, () => fail()),
    'loader that throws': () => ({ imports: [inModule({ imports: [namespace(() => fail())] })] }),
    'factory that returns [undefined]': () => factory(when, () => [undefined]),
    'namespace that arrives too late': () => {
      const providers = [service(`Retries${id}`, { when: { on: 'property', key: `late${id}.retries` } })];
      return { imports: [inModule({ imports: [namespace(() => ({ retries: true }))], providers }, when ?? always)] };
    },
    'useValue with conditional methods': () => ({
      providers: [behind(when, { provide: token, useValue: new (Hooked())() })],
    }),
  }[mistake]();
}

/** Gives what one part adds to the lists of its module. The id is its place in the description, and ends its names. */
function listsOfPart(id, part) {
  const { kind, mistake, by, when, scope, parts } = part;
  if (mistake) return mistakeOf(id, part);
  if (by) {
    const decorators = [...(part.global ? [Global()] : []), ...(by === 'decorator' ? decorating(when) : [])];
    const module = moduleNamed(`Module${id}`, listsOf(parts, `${id}x`), ...decorators);
    return {
      imports: [
        by === 'importWhen' ? importWhen(conditionOf(when), async () => module) : behind(by === 'when' && when, module),
      ],
    };
  }
  return {
    provider: () => ({ providers: [providerOf(id, part)], exports: part.exported ? [part.token] : [] }),
    consumer: () => ({ providers: [service(`Consumer${id}`, part)] }),
    choice() {
      const token = `CHOICE${id}`;
      const fallback = service(`Fallback${id}`, {}, library.Provides(token), library.Fallback());
      const consumer = service(`Consumer${id}`, { needs: { token } });
      return { providers: [providerOf(id, { ...part, token, form: 'useClass' }), fallback, consumer] };
    },
    controller() {
      const guards = part.guard ? [UseGuards(guardOf(id, { needs: part.guard }))] : [];
      const decorators = [injecting(part.needs), method('list', Get(), ...guards, ...decorating(part.route))];
      return {
        controllers: [
          classNamed(
            `Controller${id}`,
            ...decorators,
            Controller({ path: id, scope: Scope[scope] as any }),
            ...decorating(when),
          ),
        ],
      };
    },
    middleware: () => ({
      imports: [moduleNamed(`Module${id}`, {}, applying(id, { needs: part.needs }), ...decorating(when))],
    }),
    hook: () => ({ providers: [service(`Hooked${id}`, { scope }, method('onModuleInit', ...decorating(when)))] }),
    configured() {
      // A function that fails is refused by the library, since an error of its own on a made-up value is only noted.
      const configure = async (context) => (await holds(part.read, context)) && (part.fails ? Inject('STORE') : Get());
      const route = method('list', library.Configured(configure as any), ...decorating(part.route));
      const controller = library.Configured(() => Controller(id));
      return { controllers: [service(`Configured${id}`, part, route, controller)] };
    },
    'global guard': () => ({ providers: [{ provide: APP_GUARD, useClass: guardOf(id, part) }] }),
    settings() {
      if (part.reader !== 'Value')
        return { providers: [sectionOf(`Settings${id}`, part.key, ...decorating(when)).type] };
      const read = library.Value(part.key, part.required ? { type: 'string' } : { default: 'none' });
      return { providers: [service(`Settings${id}`, part, (type) => read(type, undefined, 0))] };
    },
    namespace() {
      const load = registerAs(`own${id}`, () => ({ text: part.variable ? process.env[part.variable] : 'constant' }));
      const read = (type) => library.Value(`own${id}.text`, { default: 'none' })(type, undefined, 0);
      const reader = part.read
        ? service(`Reader${id}`, {}, read)
        : service(`Reader${id}`, { needs: { token: load.KEY } });
      return {
        imports: [
          moduleNamed(
            `Module${id}`,
            { imports: [ConfigModule.forFeature(load)], providers: [reader] },
            ...decorating(when),
          ),
        ],
      };
    },
    factory() {
      const { imports, providers, controllers } = listsOf(parts, `${id}x`);
      return factory(when, async (_, context) =>
        (await holds(part.read, context)) ? { imports, providers, controllers } : [],
      );
    },
  }[kind]();
}

function listsOf(parts, prefix = '') {
  const all = parts.map((part, index) => listsOfPart(`${prefix}${index}`, part));
  const [imports, providers, controllers, exports] = ['imports', 'providers', 'controllers', 'exports'].map((name) =>
    all.flatMap((lists) => lists[name] ?? []),
  );
  return { imports, providers, controllers, exports };
}

/** Writes the files of the inputs into a folder below `folder`, and gives their loader if there are any. */
function filesOf(inputs, folder) {
  const lines = inputs.flatMap(({ variable, source, key }) => {
    const { key: own, on, off } = VARIABLES[variable] ?? {};
    const text = {
      'placeholder of the variable': `\${${variable}:${off}}`,
      'placeholder of the key': `\${${own}:${off}}`,
      'placeholder without a default': `\${${variable}}`,
      'file that the variable overrides': on,
      'file that embeds the variable': `x\${${variable}:${off}}`,
      'profile file': 'false',
      'profile document in a later folder': 'false',
    }[source];
    return text ? `${key}: ${text}\n` : [];
  });
  if (lines.length === 0) return [];
  const hasLaterFolder = inputs.some(({ source }) => source === 'profile document in a later folder');
  const dir = join(
    folder,
    createHash('sha256')
      .update(`${lines.join('')}${hasLaterFolder}`)
      .digest('hex'),
  );
  const later = join(dir, 'later');
  if (!existsSync(dir)) {
    mkdirSync(dir);
    writeFileSync(join(dir, 'application.yml'), lines.join(''));
    if (inputs.some(({ source }) => source === 'profile file'))
      writeFileSync(join(dir, 'application-eu.yml'), 'file.region.enabled: true');
    if (hasLaterFolder) {
      mkdirSync(later);
      writeFileSync(join(later, 'application.yml'), 'config.activate.on-profile: eu\nfile.region.enabled: true');
    }
  }
  return [configFiles({ dir: [dir, { path: later, optional: true }] })];
}

function configurationOf(inputs, folder) {
  const from = (...sources) => inputs.filter(({ source }) => sources.includes(source));
  const textOf = ({ variable, source }) =>
    source.startsWith('constant') ? VARIABLES[variable].on : (process.env[variable] ?? VARIABLES[variable].off);
  const treeOf = (input) =>
    VARIABLES[input.variable].key.split('.').reduceRight((held, name) => ({ [name]: held }), textOf(input));
  const section = (some) => Object.assign({}, ...some.map(treeOf));
  const [loaded, shared] = [from('root loader'), from('namespace', 'constant namespace')];
  const load = [
    ...filesOf(inputs, folder),
    ...(loaded.length > 0 ? [() => ({ loaded: section(loaded) })] : []),
    ...from('constant that hides the variable').map((input) => () => treeOf(input)),
  ];
  const namespaces = shared.length > 0 ? [ConfigModule.forFeature(registerAs('shared', () => section(shared)))] : [];
  return [ConfigModule.forRoot({ isGlobal: true, ignoreEnvFile: true, load }), ...namespaces];
}

/** Makes the root module of a description, from classes that no other application has. */
export function declare({ inputs, strict = false, defaults, parts }: any, folder) {
  const provides = () =>
    method('give', library.Provides(defaults.token, { inject: [] }), library.ConditionalOnMissingProvider());
  const autoConfigurations = defaults
    ? [classNamed('Defaults', provides(), library.AutoConfiguration(), ...decorating(defaults.when))]
    : [];
  const { imports, providers, controllers } = listsOf(parts);
  const variablesThatAre = (option) =>
    inputs.filter((input) => input[option]).map(({ variable }) => VARIABLES[variable]);
  const oneOf = Object.fromEntries(variablesThatAre('closed').map(({ key, on, off }) => [key, [on, off]]));
  const ignoreWarnings = variablesThatAre('ignored').map(({ key }) => key);
  const forRoot = ConditionalModule.forRoot({ strict, autoConfigurations, oneOf, ignoreWarnings });
  return moduleNamed('AppModule', {
    imports: [...configurationOf(inputs, folder), forRoot, ...imports],
    providers,
    controllers,
  });
}
