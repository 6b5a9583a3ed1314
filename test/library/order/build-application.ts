import { forwardRef, Global, Inject, Module, Optional } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import {
  allOf,
  anyOf,
  Conditional,
  ConditionalError,
  ConditionalModule,
  Fallback,
  InjectAll,
  not,
  onConfiguration,
  onMissingProperty,
  onMissingProvider,
  onProfile,
  onProperty,
  onProvider,
  onSingleCandidate,
  Order,
  Primary,
  Provides,
  when,
} from 'nestjs-conditional';
import { classNamed, configOf } from '../setup.js';
import { TOKENS } from './random-applications.js';

/** Shuffles lists, the same way for the same seed. Seed 0 leaves them as they are. */
function shuffler(seed) {
  let state = seed;
  const next = () => (state = (state * 48_271) % 2_147_483_647);
  return (list) =>
    list
      .map((item) => [next(), item])
      .sort(([a], [b]) => a - b)
      .map(([, item]) => item);
}

/** Real classes for a described application. `built` receives each one that is constructed, with what it was given. */
export function buildApplication({ modules, imports, providers }, config, seed = 0) {
  const shuffle = shuffler(seed);
  const built = {};
  const classes = {};
  for (const { name } of [...modules, ...providers]) {
    classes[name] = {
      [name]: class {
        constructor(...[dependency]) {
          built[name] = dependency?.constructor.name ?? null;
        }
      },
    }[name];
  }

  const conditionOf = ([kind, ...parts]: any) =>
    ({
      property: () => onProperty(parts[0], parts[1]),
      unset: () => onMissingProperty(parts[0]),
      profile: () => onProfile(parts[0]),
      provider: () => onProvider(parts[0]),
      missing: () => onMissingProvider(parts[0]),
      single: () => onSingleCandidate(parts[0]),
      module: () => onConfiguration(classes[parts[0]]),
      class: () => onConfiguration(classes[parts[0]]),
      not: () => not(conditionOf(parts[0])),
      any: () => anyOf(...shuffle(parts).map(conditionOf)),
      all: () => allOf(...shuffle(parts).map(conditionOf)),
    })[kind]();
  const guarded = (condition, entry) => (condition ? when(conditionOf(condition), entry) : entry);
  const decorate = (name, ...decorators) => {
    for (const decorator of shuffle(decorators.filter(Boolean))) decorator(classes[name]);
    return classes[name];
  };

  function providerOf({ name, token, plain, mark, order, condition, need }) {
    if (need) Inject(need.token)(classes[name], undefined, 0);
    if (need?.optional) Optional()(classes[name], undefined, 0);
    if (plain) return guarded(condition, { provide: token, useClass: classes[name] });
    return decorate(
      name,
      token && Provides(token),
      mark && (mark === 'primary' ? Primary() : Fallback()),
      order && Order(order),
      condition && Conditional(conditionOf(condition)),
    );
  }

  // Asking for every list makes candidates even of a token that has only plain providers.
  const Lists = classNamed('Lists');
  TOKENS.forEach((token, index) => InjectAll(token)(Lists, undefined, index));

  for (const { name, global, exports, order, condition } of modules) {
    const own = providers.filter(({ module }) => module === name);
    const links = imports.filter(({ from }) => from === name);
    const isRoot = name === 'M0';
    const entryOf = ({ to }) => (to < name ? forwardRef(() => classes[to]) : classes[to]);
    const metadata = {
      imports: shuffle([
        ...(isRoot ? [configOf(config), ConditionalModule.forRoot()] : []),
        ...links.map((link) => guarded(link.condition, entryOf(link))),
      ]),
      providers: shuffle([...own.map(providerOf), ...(isRoot ? [Lists] : [])]),
      exports: shuffle([
        ...exports.filter((token) => own.some((provider) => provider.token === token)),
        ...links.filter(({ reexported }) => reexported).map(({ to }) => classes[to]),
      ]),
    };
    decorate(
      name,
      Module(metadata),
      global && Global(),
      order && Order(order),
      condition && Conditional(conditionOf(condition)),
    );
  }
  return { root: classes['M0'], built };
}

const FAULTS = {
  tie: /defaults tie/,
  contradiction: /contradict each other/,
  ambiguous: /is ambiguous/,
  missing: /needs \S+, but (every provider|no provider|nothing)/,
  circular: /circular dependency/,
};

export const faultsIn = (message) => Object.keys(FAULTS).filter((fault) => FAULTS[fault].test(message));

/** Really boots, and gives what was built, or the error and the kinds of fault that it names. */
export async function outcomeOf(application, config, seed = 0): Promise<any> {
  const { root, built } = buildApplication(application, config, seed);
  try {
    const app = await NestFactory.createApplicationContext(root, { logger: false, abortOnError: false });
    await app.close();
    return { built };
  } catch (error) {
    if (!(error instanceof ConditionalError) || faultsIn(error.message).length === 0) throw error;
    return { faults: faultsIn(error.message), message: error.message };
  }
}
