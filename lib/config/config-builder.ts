import { Scope, type Provider } from '@nestjs/common';
import { ConfigService } from '@nestjs/config';
import { types } from 'node:util';
import type { GivenValues } from '../environment/given-environment.js';
import { redact } from '../environment/redaction.js';
import { ConditionalError } from '../errors.js';
import { describe, moduleOf, type Import, type Member, type ModuleNode } from '../graph/graph.js';
import type { Addresses } from '../layout/addresses.js';
import { layOut, modulesLeadingTo, type ContentOf } from '../layout/lay-out.js';
import { isConfigModule, namespaceOf } from '../nest/config.js';
import { isUnknownDependency } from '../nest/context.js';
import { dependenciesOf } from '../nest/injections.js';
import type { Layout } from '../nest/layout.js';
import type { PlannedContainer } from '../nest/planned-container.js';
import { classOf, isFactoryProvider, isValueProvider, scopeOf } from '../nest/providers.js';
import type { SettlingOrder } from '../nest/settling-order.js';
import { isGlobalEnhancerToken } from '../nest/tokens.js';
import { foreignFailure } from '../report/failures.js';
import type { Wiring } from '../wiring/wiring.js';
import { isStockProvider } from './config-service.js';
import { EarlyInjections, earlyRefusal } from './early-injections.js';

/** What a config loader returned, and what that came to if it was a promise. */
interface Loaded {
  readonly result: unknown;
  value?: unknown;
}

/**
 * Has Nest build `ConfigService` and run the config loaders ahead of the application: once for what has no
 * condition, and again if conditions bring more. Each loader runs once, however often Nest merges what they gave.
 */
export class ConfigBuilder {
  /** The service that conditions read, once it is built. */
  built?: { readonly member: Member; readonly instance: unknown };
  private readonly injections = new EarlyInjections();
  /** The imports that have led to a config module so far. */
  private readonly followed = new Set<Import>();
  /** By the token of the module, then of the loader. */
  private readonly loaded = new Map<string, Map<unknown, Loaded>>();
  private failedLoader?: { readonly member: Member; readonly error: unknown };

  constructor(
    private readonly container: PlannedContainer,
    private readonly addresses: Addresses,
    private readonly given?: GivenValues,
  ) {}

  /** Builds what is new in a wiring: its config modules, and `service` if that is another than before. */
  async build(wiring: Wiring, service: Member | undefined): Promise<void> {
    const { plan } = wiring;
    if (plan.evaluations) this.injections.confirm(wiring);
    const configModules = new Set(wiring.modules.filter(({ type }) => isConfigModule(type)));
    for (const { imports } of configModules)
      for (const { target } of imports) if (target && !plan.previous?.isOn(target)) configModules.add(target);
    const leading = configModules.size > 0 ? modulesLeadingTo(configModules, wiring, this.container.promises) : [];
    const imports = leading.flatMap(({ importers }) => importers.filter(plan.isOn));
    const newService = service === this.built?.member ? undefined : service;
    if (imports.some((edge) => !this.followed.has(edge))) await this.buildEarly(wiring, configModules, newService);
    else if (newService) await this.buildService(wiring, newService);
    for (const edge of imports) this.followed.add(edge);
  }

  private async buildService(wiring: Wiring, member: Member): Promise<void> {
    const provider = wiring.overrides.providerOf(member) as Provider;
    const isReady =
      isValueProvider(provider) &&
      !types.isPromise(provider.useValue) &&
      this.adapt(member, provider.useValue, wiring) === provider.useValue;
    if (isReady) this.accept(member, provider.useValue, wiring);
    else await this.buildEarly(wiring, new Set(), member);
  }

  private async buildEarly(
    wiring: Wiring,
    configModules: ReadonlySet<ModuleNode>,
    service: Member | undefined,
  ): Promise<void> {
    const { addresses, container } = this;
    const members = [...configModules].flatMap((module) => module.members).filter((member) => wiring.isLive(member));
    const wanted = service ? [service, ...members] : members;
    const layout = this.layOut(wiring, wanted);
    // Nest merges again what the loaders gave, so that a loader behind a condition wins or loses as it would without one.
    const factories = members.filter((member) => isFactoryProvider(wiring.overrides.providerOf(member) as Provider));
    for (const member of factories) container.early.forget(addresses.of(member));
    if (this.built && service && !wiring.isLive(this.built.member))
      container.early.forget(addresses.of(this.built.member));
    this.failedLoader = undefined;
    const targets = this.injections.targetsFor(wiring, addresses);
    const [instance] = await container
      .buildEarly(
        layout,
        wanted.map((member) => addresses.of(member)),
        targets,
      )
      .catch((error: unknown) => {
        throw this.explain(error, service);
      });
    if (this.injections.refusal) throw this.injections.refusal;
    if (service) this.accept(service, instance, wiring);
    // Of several providers that are built already, Nest 10 injects the last where it would have taken the first.
    for (const { token } of container.early.addresses) {
      const isShared =
        token === ConfigService && wiring.live(token).every(({ member }) => isStockProvider(member, wiring));
      if (!isShared && wiring.live(token).length > 1) addresses.redirectedTokens.add(token);
    }
  }

  /** Only the modules on the way to `wanted`, unless one of those may inject any provider of the application. */
  private layOut(wiring: Wiring, wanted: readonly Member[]): Layout {
    const { overrides } = wiring;
    const injectsAnything = (member: Member): boolean =>
      (member.token === ConfigService || overrides.of(member).length > 0) &&
      !isStockProvider(member, wiring) &&
      dependenciesOf(overrides.providerOf(member) as Provider).length > 0;
    const isWhole = wanted.some(injectsAnything);
    const replay = this.container.promises.replay();
    const contentOf: ContentOf = (member) => {
      if (wanted.includes(member)) return this.watched(member, wiring, replay);
      const isNeeded =
        isWhole && member.kind !== 'controller' && !isGlobalEnhancerToken(member.token) && wiring.isLive(member);
      return isNeeded ? member.provider : undefined;
    };
    const modules = isWhole ? wiring.modules : modulesLeadingTo(wanted.map(moduleOf), wiring, this.container.promises);
    return layOut(wiring, this.addresses, contentOf, wanted, modules);
  }

  /** The provider of a member of the configuration, made to show what the runner gives and to run a loader only once. */
  private watched(member: Member, wiring: Wiring, replay: ReturnType<SettlingOrder['replay']>): Provider {
    const provider = wiring.overrides.providerOf(member) as Provider;
    const adapt = (value: unknown): unknown =>
      this.given && types.isPromise(value) ? value.then(adapt) : this.adapt(member, value, wiring);
    if (isValueProvider(provider)) return { ...provider, useValue: adapt(provider.useValue) };
    if (!isFactoryProvider(provider)) return provider;
    const run = (...args: unknown[]): unknown => adapt(provider.useFactory(...args));
    if (member.token === ConfigService || (provider.inject?.length && !namespaceOf(member.token)))
      return { ...provider, useFactory: run };

    const { token } = member.module.identity;
    const loaded = this.loaded.get(token) ?? new Map<unknown, Loaded>();
    this.loaded.set(token, loaded);
    const earlier = loaded.get(member.token);
    if (earlier) {
      const again = types.isPromise(earlier.result) ? replay(earlier.result, earlier.value) : earlier.result;
      return { ...provider, useFactory: () => again };
    }
    const fail = (error: unknown): unknown => (this.failedLoader ??= { member, error }).error;
    const useFactory = (...args: unknown[]): unknown => {
      try {
        const result = run(...args);
        const keep = (value: unknown): unknown => loaded.set(member.token, { result, value });
        if (types.isPromise(result)) {
          result.then(keep, fail);
          this.container.promises.watch(result);
        } else keep(result);
        return result;
      } catch (error) {
        throw fail(error);
      }
    };
    return { ...provider, useFactory };
  }

  private adapt(member: Member, instance: unknown, wiring: Wiring): unknown {
    const isFresh =
      isStockProvider(member, wiring) || classOf(wiring.overrides.providerOf(member) as Provider) !== undefined;
    return this.given ? this.given.adapt(member.token, instance, isFresh) : instance;
  }

  private accept(member: Member, instance: unknown, wiring: Wiring): void {
    if (scopeOf(wiring.overrides.providerOf(member) as Provider) === Scope.REQUEST)
      throw earlyRefusal(`${member.name} is request-scoped`);
    this.built = { member, instance: this.adapt(member, instance, wiring) };
  }

  /** Nest's own error for a missing dependency says all. Any other is from the application's code, and is given a name. */
  private explain(error: unknown, service: Member | undefined): unknown {
    if (this.injections.refusal) return this.injections.refusal;
    if (error instanceof ConditionalError || isUnknownDependency(error)) return error;
    const member = this.failedLoader?.member ?? service;
    return foreignFailure(member ? siteOf(member) : 'The configuration', this.failedLoader?.error ?? error, (text) =>
      redact(text, []),
    );
  }
}

function siteOf(member: Member): string {
  const { module, provider } = member as Member & { provider: Provider };
  if (!isConfigModule(module.type) || !isFactoryProvider(provider) || member.token === ConfigService)
    return `The configuration's provider ${describe(member)}`;
  // A loader without a namespace has a random one.
  const name = provider.useFactory.name || namespaceOf(member.token)?.replace(/^[\da-f-]{36}$/, '');
  return `${name ? `The config loader ${name}` : 'A config loader'} of ConfigModule (imported by ${module.importers[0]?.module.name})`;
}
