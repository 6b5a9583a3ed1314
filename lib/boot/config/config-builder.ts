import { Scope, type FactoryProvider, type Provider } from '@nestjs/common';
import { ConfigService } from '@nestjs/config';
import { types } from 'node:util';
import type { Token } from '../../declarations/tokens.js';
import { userCodeFailure } from '../../diagnostics/errors/failures.js';
import { ConditionalError } from '../../errors.js';
import { describe, moduleOf, type Import, type Member } from '../../graph/graph.js';
import { isConfigModule, isRandomNamespace, namespaceOf, treeOfLoader } from '../../nest/config.js';
import type { ApplicationContainer } from '../../nest/core/application-container.js';
import { isUnknownDependency } from '../../nest/core/context.js';
import { isGlobalEnhancerToken } from '../../nest/core/core-tokens.js';
import type { Layout } from '../../nest/core/layout.js';
import type { Replay } from '../../nest/core/settling-order.js';
import { dependenciesOf } from '../../nest/metadata/injections.js';
import { classOf, isFactoryProvider, isValueProvider, scopeOf } from '../../nest/metadata/providers.js';
import type { Wiring } from '../../plan/wiring/wiring.js';
import type { EnvironmentOverrides } from '../../properties/overrides/environment-overrides.js';
import { redact } from '../../properties/values/redaction.js';
import type { Addresses } from '../layout/addresses.js';
import { layOut, modulesLeadingTo, type ContentOf } from '../layout/lay-out.js';
import { isStockProvider } from './config-service.js';
import { EarlyInjections, earlyRefusal } from './early-injections.js';
import type { LoaderCalls } from './loader-calls.js';

/**
 * Has Nest build `ConfigService` and run the config loaders before the rest of the application.
 *
 * Conditions need the configuration, but a conditional module can add a loader or a namespace to it. The builder
 * therefore runs in stages: first for the modules that have no condition, and again whenever the decided conditions
 * bring more config modules. Each loader runs only once, however often Nest merges the results.
 */
export class ConfigBuilder {
  /** The service that conditions read, once it is built. */
  service?: { readonly member: Member; readonly instance: unknown };
  /** The result of each config loader, as it was before `ConfigModule` merged the results. */
  readonly loaderTrees = new Map<Member, object>();
  /** A marker that is replaced whenever anything is built, so that an environment can tell that it is out of date. */
  revision = {};
  private readonly injections = new EarlyInjections();
  /** The imports that have led to a config module so far. */
  private readonly followed = new Set<Import>();
  private readonly loaders = new Set<unknown>();

  constructor(
    private readonly container: ApplicationContainer,
    private readonly addresses: Addresses,
    private readonly calls: LoaderCalls,
    private readonly overrides?: EnvironmentOverrides,
  ) {}

  /**
   * Builds the parts of a wiring that are not built yet: its new config modules, and `service` if it differs from the
   * previous service.
   */
  async build(wiring: Wiring, service: Member | undefined): Promise<void> {
    const { plan } = wiring;
    if (plan.evaluations) this.injections.confirm(wiring);
    const modules = new Set(wiring.modules.filter(({ type }) => isConfigModule(type)));
    for (const { imports } of modules)
      for (const { target } of imports) if (target && !plan.previous?.isOn(target)) modules.add(target);
    const imports = modulesLeadingTo(modules, wiring, this.container.settlingOrder).flatMap(({ importers }) =>
      importers.filter(plan.isOn),
    );
    const members = imports.every((edge) => this.followed.has(edge))
      ? []
      : [...modules].flatMap((module) => module.members);
    const wanted = members.filter((member) => wiring.isLive(member));
    if (service && service !== this.service?.member) await this.buildService(wiring, service, wanted);
    else await this.buildEarly(wiring, wanted);
    for (const edge of imports) this.followed.add(edge);
  }

  private async buildService(wiring: Wiring, member: Member, others: readonly Member[]): Promise<void> {
    const provider = wiring.overrides.providerOf(member) as Provider;
    this.revision = {};
    if (scopeOf(provider) === Scope.REQUEST) throw earlyRefusal(`${member.name} is request-scoped`);
    if (this.service && !wiring.isLive(this.service.member))
      this.container.early.takeBack(this.addresses.of(this.service.member));
    const value: unknown = isValueProvider(provider) ? provider.useValue : undefined;
    const isReady = value !== undefined && !types.isPromise(value) && this.adapt(member, value, wiring) === value;
    const [built] = await this.buildEarly(wiring, isReady ? others : [member, ...others]);
    this.service = { member, instance: isReady ? value : this.adapt(member, built, wiring) };
  }

  private async buildEarly(wiring: Wiring, wanted: readonly Member[]): Promise<unknown[]> {
    if (wanted.length === 0) return [];
    this.revision = {};
    const { addresses, container, injections } = this;
    const layout = this.layOut(wiring, wanted);
    const places = wanted.map((member) => addresses.of(member));
    const targets = injections.targetsFor(wiring, addresses);
    const { instances, failure } = await this.calls.duringBuild(() => container.early.build(layout, places, targets));
    if (injections.refusal) throw injections.refusal;
    if (failure) throw failureOf(wanted[failure.index] as Member, failure.error);
    wanted.forEach((member, index) => {
      if (namespaceOf(member.token)) this.loaderTrees.set(member, treeOfLoader(member.token, instances[index]));
    });
    // Among several providers that are already built, Nest 10 injects the last, although it would otherwise take the
    // first.
    for (const { token } of container.early.addresses) {
      const isOneInstance =
        token === ConfigService && wiring.live(token).every(({ member }) => isStockProvider(member, wiring));
      if (!isOneInstance && wiring.live(token).length > 1) addresses.redirectedTokens.add(token);
    }
    return instances;
  }

  /**
   * Lays out only the modules on the way to `wanted`, unless one of those modules may inject any provider of the
   * application.
   */
  private layOut(wiring: Wiring, wanted: readonly Member[]): Layout {
    const { overrides } = wiring;
    const isWhole = wanted.some(
      (member) =>
        (overrides.of(member).length > 0 || (member.token === ConfigService && !isStockProvider(member, wiring))) &&
        dependenciesOf(overrides.providerOf(member) as Provider).length > 0,
    );
    const replay = this.container.settlingOrder.replay();
    const contentOf: ContentOf = (member) => {
      if (wanted.includes(member)) return this.providerOf(member, wiring, replay);
      const isInjectable = member.kind !== 'controller' && !isGlobalEnhancerToken(member.token);
      return (isWhole && isInjectable) || isConfigModule(member.module.type) ? member.provider : undefined;
    };
    const modules = isWhole
      ? wiring.modules
      : modulesLeadingTo(wanted.map(moduleOf), wiring, this.container.settlingOrder);
    return layOut(wiring, this.addresses, contentOf, wanted, modules);
  }

  /**
   * Returns the provider that Nest is given for a member of the configuration.
   *
   * Suppose that loader A has no condition and loader B has one. The first build runs A and merges its values into
   * ConfigService. The second build must run B without running A again, and a key that both set must still get the
   * value that stock Nest would give it. So the second build receives A as a factory that returns A's earlier result,
   * and the providers that merge the results run again for both loaders.
   */
  private providerOf(member: Member, wiring: Wiring, replay: Replay): Provider {
    const provider = wiring.overrides.providerOf(member) as Provider;
    const earlier = this.container.early.takeBack(this.addresses.of(member));
    const merges = isFactoryProvider(provider) && isStockProvider(member, wiring) && provider.inject?.length;
    // On Nest 10, a loader may have been replaced by another one whose module has the same hash.
    const loader = namespaceOf(member.token) && (member.provider as FactoryProvider).useFactory;
    const isNewLoader = loader && !this.loaders.has(loader);
    this.loaders.add(loader);
    if (earlier && !merges && !isNewLoader) {
      const instance = replay(earlier.loading, earlier.instance);
      return { provide: member.token as Token, useFactory: () => instance, inject: dependenciesOf(provider) as [] };
    }
    const adapt = (value: unknown): unknown =>
      types.isPromise(value) ? value.then(adapt) : this.adapt(member, value, wiring);
    if (this.overrides && isValueProvider(provider)) return { ...provider, useValue: adapt(provider.useValue) };
    if (!isFactoryProvider(provider)) return provider;
    const factory = this.calls.around(member, provider);
    return this.overrides
      ? { ...factory, useFactory: (...args: unknown[]) => adapt(factory.useFactory(...args)) }
      : factory;
  }

  /** Makes a `ConfigService` show the values that the runner or the command line overrides. */
  private adapt(member: Member, instance: unknown, wiring: Wiring): unknown {
    const isFresh =
      isStockProvider(member, wiring) || classOf(wiring.overrides.providerOf(member) as Provider) !== undefined;
    return this.overrides ? this.overrides.adapt(member.token, instance, isFresh) : instance;
  }
}

/**
 * Returns the error to throw for a failed build. Nest's own error for a missing dependency is clear as it is. Any other
 * error comes from the application's code, and is wrapped in one that names the provider.
 */
function failureOf(member: Member, error: unknown): unknown {
  if (error instanceof ConditionalError || isUnknownDependency(error)) return error;
  const { module, provider, token } = member;
  const namespace = namespaceOf(token);
  const name =
    (provider as Partial<FactoryProvider>).useFactory?.name || (!isRandomNamespace(namespace ?? '') && namespace);
  const site = namespace
    ? `${name ? `The config loader ${name}` : 'A config loader'} of ConfigModule (imported by ${module.importers[0]?.module.name})`
    : `The configuration's provider ${describe(member)}`;
  return userCodeFailure(site, error, (text) => redact(text, []));
}
