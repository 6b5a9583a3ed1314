import type { Provider, Type } from '@nestjs/common';
import { getOrCreate, groupBy } from '../../collections.js';
import {
  areViewsInUse,
  declarationOf,
  type ConfiguredDeclaration,
  type ConfiguredVerdict,
} from '../../declarations/class-declaration.js';
import type { Rule } from '../../declarations/rules.js';
import { userCodeFailure } from '../../diagnostics/errors/failures.js';
import type { SeenClassOf } from '../../diagnostics/report/idle-handlers.js';
import { ConditionalError, ConfigurationError, DeclarationError } from '../../errors.js';
import { configuredOf, describe, type Member, type ModuleNode } from '../../graph/graph.js';
import { byIdentity } from '../../graph/result-shape.js';
import type { ModuleKey } from '../../nest/core/layout.js';
import { hasRoutePath, isController, NONE } from '../../nest/metadata/metadata.js';
import { classOf, isFactoryProvider, isValueProvider } from '../../nest/metadata/providers.js';
import type { MethodKey } from '../../nest/methods/forwarder.js';
import type { ModuleViews, ViewOfReadyInstance } from '../../nest/views/application-views.js';
import { classOfInstance, createClassView, type ClassView } from '../../nest/views/class-view.js';
import { DecorationError, type Decoration, type DecorationPoint } from '../../nest/views/decoration.js';
import type { Evaluation, Evaluations } from '../../plan/evaluations.js';
import type { Problem } from '../../plan/problem.js';
import type { Wiring } from '../../plan/wiring/wiring.js';
import { BindingError } from '../../properties/binding/fields.js';
import { ReadLog } from '../../properties/read-log.js';
import type { Application } from '../application.js';
import { UNIT_TEST_HINT } from '../bound-values.js';
import { MethodMembers, offMethodsIn } from './off-methods.js';
import {
  configuredSitesOf,
  declaredSitesOf,
  ignoredDeclaration,
  isStubbed,
  refuseReadyInstance,
} from './ready-instances.js';

/** One call of the function of a `@Configured`. */
export interface ConfiguredCall {
  readonly subject: Member;
  readonly evaluation: Evaluation;
  readonly log: ReadLog;
}

/** The data about views that outlasts one analysis. */
export class ViewCache {
  /** The calls of the analyses that were committed, so that a lazy module calls no function a second time. */
  readonly calls = new Map<Rule, Evaluation>();
  private readonly views = new Map<string, ClassView>();
  private readonly idOf = byIdentity();

  /** Returns the view of a class. Modules that see a class alike share one view, so that its decorators run only once. */
  viewOf(type: Type, off: readonly MethodKey[], decorations: readonly Decoration[]): ClassView {
    const parts = [type, ...off, ...decorations.flatMap(({ point, decorators }) => [point, ...decorators])];
    return getOrCreate(this.views, parts.map(this.idOf).join(), () => createClassView(type, off, decorations));
  }
}

/**
 * Decides the view of each class that a wiring builds, and calls the functions of `@Configured` that are on. It goes on
 * after a failure, so that one error can list everything that is wrong.
 */
export class ViewPlan {
  readonly calls: ConfiguredCall[] = [];
  readonly problems: Problem[] = [];
  private readonly byModule = new Map<ModuleKey, Map<Type, ClassView>>();
  /** The views for the instances that a test's overrides give as values or from factories. */
  private readonly ofStubs = new Map<ModuleKey, Map<Type, ClassView>>();
  private readonly decoratedStubs = new Set<object | undefined>();
  private readonly methods = new Map<ModuleNode, MethodMembers>();

  constructor(
    private readonly app: Application,
    private readonly wiring: Wiring,
  ) {}

  viewsIn({ identity }: ModuleNode): ModuleViews | undefined {
    return this.byModule.get(identity.token);
  }

  readonly seenClassOf: SeenClassOf = ({ module, type, declaration }) => ({
    type: this.viewsIn(module)?.get(type as Type)?.type ?? (type as Type),
    off: (declaration?.methods && offMethodsIn(module, this.wiring.plan)?.get(type as Type)) ?? NONE,
  });

  /** Returns the view for an instance from a factory or a value, or throws if its declarations would be ignored. */
  readonly viewOfReady: ViewOfReadyInstance = (module, instance) => {
    const view = this.ofStubs.get(module)?.get(classOfInstance(instance) as Type);
    // The functions of @Configured are not called for a factory, which usually gives a mock that needs no configuration.
    if (!view || !this.decoratedStubs.has(instance))
      refuseReadyInstance(instance, this.app, view ? configuredSitesOf : declaredSitesOf);
    return view;
  };

  /** Plans every view. The functions of `@Configured` read the environment of `evaluations`. */
  async plan(evaluations: Evaluations): Promise<void> {
    const { wiring } = this;
    for (const member of areViewsInUse() ? wiring.consumers : []) {
      if (member.kind === 'module' || member.kind === 'enhancer' || !member.provider) continue;
      const isOverridden = wiring.overrides.of(member).length > 0;
      const mayNeedView =
        isOverridden ||
        !!(member.declaration?.methods ?? member.declaration?.configured) ||
        isValueProvider(member.provider);
      if (!mayNeedView || !wiring.isLive(member)) continue;
      try {
        await this.planMember(member, isOverridden, evaluations);
      } catch (error) {
        if (!(error instanceof DeclarationError)) throw error;
        this.problems.push({ kind: 'failure', subject: member, error });
      }
    }
  }

  private async planMember(member: Member, isOverridden: boolean, evaluations: Evaluations): Promise<void> {
    const provider = this.wiring.overrides.providerOf(member) as Provider;
    const value: unknown = isValueProvider(provider) ? provider.useValue : undefined;
    const instance = typeof value === 'object' && value !== null ? value : undefined;
    if (instance && !isOverridden) return refuseReadyInstance(instance, this.app);

    // The class of a factory's result is not known before the build. A stub is usually made from the class that it replaces.
    const isFromFactory = isFactoryProvider(provider);
    const type = classOf(provider) ?? (instance ? classOfInstance(instance) : isFromFactory ? member.type : undefined);
    const declaration = declarationOf(type);
    const sites = declaredSitesOf(declaration);
    if (!type || sites.length === 0) return;
    if (declaration?.properties && classOf(provider)) throw ignoredDeclaration(type, sites[0]);

    const methods = getOrCreate(this.methods, member.module, () => new MethodMembers(member.module, this.wiring.plan));
    const off = methods.offMethodsOf(type, member, instance);
    const configured = (declaration?.configured ?? []).filter(
      ({ point }) => !isFromFactory && !isStubbed(instance, point.method?.key),
    );
    const view = await this.viewOf(member, type, off, configured, evaluations);
    // A stub gets a view even if nothing is off, because it may still have that of an earlier application.
    const isStub = !classOf(provider);
    this.decoratedStubs.add(instance);
    if (!view || (!isStub && view.type === type && off.length === 0)) return;
    getOrCreate(isStub ? this.ofStubs : this.byModule, member.module.identity.token, () => new Map()).set(type, view);
    if (!isStub) this.checkRole(member, view);
  }

  /** Returns the view of a class, or `undefined` if a `@Configured` has failed. */
  private async viewOf(
    member: Member,
    type: Type,
    off: readonly MethodKey[],
    configured: readonly ConfiguredDeclaration[],
    evaluations: Evaluations,
  ): Promise<ClassView | undefined> {
    const calls = new Map<DecorationPoint, ConfiguredCall>();
    for (const { rule, point } of configured) {
      const key = point.method?.key;
      const subject = (key !== undefined && this.methods.get(member.module)?.of(member, key)) || member;
      if (off.includes(key as MethodKey) || (type === member.type && !this.wiring.plan.isOn(subject))) continue;
      const evaluation = this.app.views.calls.get(rule) ?? evaluations.of(rule);
      await evaluation.ask();
      calls.set(point, { subject, evaluation, log: evaluation.log as ReadLog });
    }
    this.keepReads([...calls.values()]);

    const failed = [...calls].filter(([, { evaluation }]) => evaluation.failure);
    for (const [point, call] of failed) this.fail(type, point, call, call.evaluation.failure?.error, evaluations);
    if (failed.length > 0) return undefined;
    const decorations = [...calls]
      .map(([point, { evaluation }]) => ({ point, decorators: (evaluation.verdict as ConfiguredVerdict).decorators }))
      .filter(({ decorators }) => decorators.length > 0);
    try {
      return this.app.views.viewOf(type, off, decorations);
    } catch (error) {
      if (!(error instanceof DecorationError)) throw error;
      this.fail(type, error.point, calls.get(error.point) as ConfiguredCall, error.cause, evaluations);
      return undefined;
    }
  }

  private keepReads(calls: readonly ConfiguredCall[]): void {
    this.calls.push(...calls);
    for (const [subject, own] of groupBy(calls, (call) => call.subject)) {
      subject.configuredLog = new ReadLog();
      for (const { log } of own) subject.configuredLog.addAll(log);
    }
  }

  private fail(
    type: Type,
    { method }: DecorationPoint,
    call: ConfiguredCall,
    thrown: unknown,
    { environment }: Evaluations,
  ): void {
    const { subject, evaluation, log } = call;
    const site = `@Configured on ${type.name}${method ? `.${String(method.key)}` : ''} (in ${subject.module.name})`;
    const hint = log.missedSpellings(environment)[0]?.hint;
    const unitTestHint = this.app.options || !(thrown instanceof BindingError) ? '' : `\n${UNIT_TEST_HINT}`;
    const Kind = thrown instanceof DeclarationError ? DeclarationError : ConfigurationError;
    const error =
      thrown instanceof ConditionalError
        ? new Kind(`${site} cannot be applied: ${thrown.message}${unitTestHint}`, { cause: thrown.cause ?? thrown })
        : userCodeFailure(site, thrown, (text) => environment.redact(text), hint);
    const isDecoratorFailure = !evaluation.failure && !(thrown instanceof ConditionalError);
    this.problems.push({
      kind: 'configured',
      subject,
      site,
      rule: evaluation.rule,
      error,
      rejectedReads: isDecoratorFailure ? log : undefined,
    });
  }

  /** Nest serves only the classes in `controllers`, so a provider that has become a controller would have no routes. */
  private checkRole(member: Member, { original, type }: ClassView): void {
    if (member.kind === 'controller' || !isController(type) || isController(original)) return;
    throw new DeclarationError(
      `@Configured on ${describe(member)} returned @Controller, but the class is listed as a provider. List it in "controllers". A factory has to return it as { controllers: [${member.name}] }.`,
    );
  }

  /** Finds the controllers whose `@Configured` has not given them a `@Controller()`, and that have none of their own. */
  missingControllers(): Problem[] {
    const { wiring } = this;
    return (areViewsInUse() && this.problems.length === 0 ? wiring.consumers : []).flatMap((consumer): Problem[] => {
      if (consumer.kind !== 'controller' || configuredOf(consumer).length === 0 || !wiring.isLive(consumer)) return [];
      const type = consumer.type as Type;
      return hasRoutePath(this.viewsIn(consumer.module)?.get(type)?.type ?? type)
        ? []
        : [{ kind: 'not-a-controller', consumer }];
    });
  }
}
