import { Scope, type Provider, type Type } from '@nestjs/common';
import type { ConfigService } from '@nestjs/config';
import { INQUIRER, Reflector } from '@nestjs/core';
import { declarationOf } from '../declarations/class-declaration.js';
import { nameOf, type Token } from '../declarations/tokens.js';
import { redact } from '../environment/redaction.js';
import { ConfigurationError, WiringError } from '../errors.js';
import { describe, type Member, type ModuleNode } from '../graph/graph.js';
import { isConfigModule, isForeignConfigModule, namespaceOf } from '../nest/config.js';
import { dependenciesOf, type Dependency } from '../nest/injections.js';
import { classOf, scopeOf } from '../nest/metadata.js';
import { isCoreToken } from '../nest/tokens.js';
import { bindingsFor } from '../plan/candidates.js';
import { membersOf, type Wiring } from '../plan/wiring.js';
import { foreignFailure } from '../report/failures.js';
import { serviceOf } from './config-service.js';
import type { Overrides } from './overrides.js';

/** Builds an instance, given the class that asks for it. */
type Recipe = (inquirer?: Type) => Promise<unknown>;

/** A chance to change what a provider of the configuration gives. `fresh` says that nobody else has the instance. */
type Adapt = (token: Token, instance: unknown, fresh: boolean) => unknown;

function siteOf(member: Member, provider: Provider): string {
  const { module } = member;
  if (!isConfigModule(module.type) || !('useFactory' in provider))
    return `The configuration's provider ${describe(member)}`;
  // A loader without a namespace has a random one.
  const name = provider.useFactory.name || namespaceOf(member.token)?.replace(/^[\da-f-]{36}$/, '');
  return `${name ? `The config loader ${name}` : 'A config loader'} of ConfigModule (imported by ${module.importers[0]?.module.name})`;
}

/** Builds `ConfigService`, the config loaders and what they inject, ahead of everything else. */
export class ConfigLoader {
  /** What the application takes over, so that nothing is built twice. */
  readonly instances = new Map<Member, unknown>();
  private readonly recipes = new Map<Member, Recipe>();
  private readonly constructed = new WeakSet<object>();

  constructor(
    private readonly overrides: Overrides,
    private readonly adapt: Adapt,
  ) {}

  /**
   * Gives the `ConfigService` that the root module sees, if there is one. While `provisional`,
   * no condition is decided yet, so nothing may be injected that a condition could change.
   */
  async load(wiring: Wiring, provisional: boolean): Promise<ConfigService | undefined> {
    const modules = wiring.graph.modules.filter(wiring.presence.isOn);
    if (modules.some(({ type }) => isForeignConfigModule(type))) {
      throw new ConfigurationError(
        'The application uses a second copy of @nestjs/config, whose ConfigService conditions cannot find. "npm ls @nestjs/config" must show one.',
      );
    }
    const loaders = modules
      .filter(({ type }) => isConfigModule(type))
      .flatMap(({ members }) => members.filter((member) => wiring.isLive(member)));
    const service = serviceOf(wiring);
    const context = { wiring, provisional, path: [] };
    // All at once, because one loader may wait for another without injecting it.
    const recipes = [...(service ? [service] : []), ...loaders].map((member) => this.recipeOf(member, context));
    const [config] = await Promise.all(recipes.map((build) => build()));
    if (!service) return undefined;
    if (typeof (config as Partial<ConfigService> | null)?.get !== 'function') {
      throw new ConfigurationError(
        `${describe(service)} is the application's ConfigService, but it has no get() method for conditions to call.`,
      );
    }
    return config as ConfigService;
  }

  private recipeOf(member: Member, context: Context): Recipe {
    const known = this.recipes.get(member);
    if (known) return known;
    const path = [...context.path, member];
    if (context.path.includes(member)) throw refusal(path, 'is part of a cycle');
    const provider = this.overrides.providerOf(member, context.wiring) as Provider;
    const scope = scopeOf(provider);
    if (scope === Scope.REQUEST) throw refusal(path, 'is request-scoped');
    if (declarationOf(classOf(provider))?.properties) throw refusal(path, 'is itself bound from the configuration');

    const dependencies = dependenciesOf(provider);
    const parts = dependencies.map((dependency) => this.partOf(member.module, dependency, { ...context, path }));
    const build: Recipe = async (inquirer) => {
      const values = await Promise.all(
        parts.map((part, index) => part(dependencies[index]?.token === INQUIRER ? inquirer : classOf(provider))),
      );
      try {
        const instance = await this.instantiate(provider, dependencies, values);
        return this.adapt(member.token as Token, instance, this.constructed.has(instance as object));
      } catch (error) {
        throw foreignFailure(siteOf(member, provider), error, (text) => redact(text, []));
      }
    };
    let shared: Promise<unknown> | undefined;
    const keep = async (): Promise<unknown> => {
      // A lazy module that failed may be loaded again.
      const instance = await build().catch((error: unknown) => {
        shared = undefined;
        throw error;
      });
      if (!('useExisting' in provider)) this.instances.set(member, instance);
      return instance;
    };
    const recipe: Recipe = scope === Scope.TRANSIENT ? build : () => (shared ??= keep());
    this.recipes.set(member, recipe);
    return recipe;
  }

  private partOf(module: ModuleNode, { token, optional }: Dependency, context: Context): Recipe {
    const { wiring, provisional, path } = context;
    const consumer = path.at(-1);
    if (token === INQUIRER)
      return (inquirer) => Promise.resolve(inquirer && Object.create(inquirer.prototype as object));
    if (token === Reflector) return () => Promise.resolve(new Reflector());
    const needs = (problem: string): Error => refusal(path, `needs ${nameOf(token)}, which ${problem}`);
    if (token === undefined) throw needs('a circular import may cause');
    if (isCoreToken(token)) throw needs('Nest makes only with the application');

    const resolution = wiring.resolve(module, token, consumer);
    const undecided =
      provisional &&
      !isConfigModule(module.type) &&
      bindingsFor(wiring.graph, token).some(({ member }) => !wiring.presence.isOn(member));
    if (undecided && (resolution.kind === 'missing' || wiring.isManaged(token))) throw needs('depends on a condition');
    if (resolution.kind === 'value') throw needs('is itself read from the configuration');
    if (resolution.kind === 'ambiguous') throw needs('has several candidates and no winner');
    if (resolution.kind === 'missing') {
      const { mocker } = this.overrides.test ?? {};
      if (!optional && !mocker) throw needs(`is not available in ${module.name}`);
      return () => Promise.resolve(optional ? undefined : mocker?.(token));
    }
    const recipes = membersOf(resolution).map((member) => this.recipeOf(member, context));
    return resolution.kind === 'list'
      ? (inquirer) => Promise.all(recipes.map((build) => build(inquirer)))
      : (recipes[0] as Recipe);
  }

  private async instantiate(
    provider: Provider,
    dependencies: readonly Dependency[],
    values: unknown[],
  ): Promise<unknown> {
    const type = classOf(provider);
    if (!type)
      return 'useFactory' in provider
        ? provider.useFactory(...values)
        : 'useValue' in provider
          ? provider.useValue
          : values[0];
    const instance = new type(...values.filter((_, index) => dependencies[index]?.property === undefined)) as Record<
      string | symbol,
      unknown
    >;
    dependencies.forEach(({ property }, index) => {
      if (property !== undefined && values[index] !== undefined) instance[property] = values[index];
    });
    this.constructed.add(instance);
    return instance;
  }
}

interface Context {
  readonly wiring: Wiring;
  readonly provisional: boolean;
  /** From the configuration down to the provider in hand. */
  readonly path: readonly Member[];
}

function refusal(path: readonly Member[], problem: string): WiringError {
  return new WiringError(
    `The configuration cannot be built ahead of the application: ${path.map(({ name }) => name).join(' -> ')} ${problem}. ` +
      'ConfigService and its loaders may inject only ordinary providers that have no conditions.',
  );
}
