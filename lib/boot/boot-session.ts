import type { Type } from '@nestjs/common';
import type { Environment } from '../environment/environment.js';
import { booleanOf } from '../environment/values.js';
import type { ConditionalError } from '../errors.js';
import type { GraphBuilder } from '../graph/graph-builder.js';
import type { Import, Member, ModuleNode } from '../graph/graph.js';
import { enhancerMember } from '../graph/members.js';
import type { Address, Layout, Route, Session, TestSetup } from '../nest/session.js';
import { Answers } from '../plan/answers.js';
import { offEnhancers } from '../plan/check.js';
import { Diagnosis } from '../report/diagnosis.js';
import { PlanReport, type ReportSource } from '../report/plan-report.js';
import { logger } from './configuration.js';
import { FactoryWatch } from './factory-watch.js';
import { watchForLateProperties } from './late-check.js';
import { Placement, type Factory } from './placement.js';
import { Planning } from './planning.js';
import { Router } from './router.js';
import { settle } from './settle.js';
import type { Stage } from './stage.js';

/** What remains to be done when Nest has built a stage, or has failed to. */
interface Unbuilt {
  readonly environment: Environment;
  readonly factories: FactoryWatch;
  readonly checkAgainst: (later: Environment) => Promise<void>;
  readonly suspicion?: () => ConditionalError;
}

/** One application's life, from its plan to its shutdown. */
export class BootSession implements Session {
  private readonly stages: ReportSource[] = [];
  private readonly unbuilt = new Map<string, Unbuilt>();
  private readonly lazyRoots = new Map<unknown, Import>();
  /** Stages are planned one at a time, since each stands on the one before. */
  private queue: Promise<unknown> = Promise.resolve();
  private planning!: Planning;
  private placement!: Placement;
  private router!: Router;

  constructor(private readonly builder: GraphBuilder) {}

  async plan(test: TestSetup | undefined): Promise<Layout> {
    const report = new PlanReport(() => this.stages);
    const planning = (this.planning = await Planning.prepare(this.builder, report, { test }));
    this.placement = new Placement(planning.overrides);
    this.router = new Router(planning, this.placement);
    return this.addStage(planning.graph.entry.imports[0] as Import, (stage) => {
      this.stages.push(sourceOf(stage));
      planning.setup?.harness?.onReport?.(report);
      const debug =
        planning.setup?.settings.debug === true || booleanOf(stage.environment.property('conditional.debug').value);
      if (debug) logger.log(`Condition report\n${report.toString()}`);
    });
  }

  planLazy(definition: unknown): Promise<Layout> {
    return this.inTurn(async () => {
      const loaded = this.lazyRoots.get(definition)?.target;
      if (loaded) return { root: loaded.identity, modules: [], overrides: [] };
      const edge = await this.builder.addImport(this.builder.graph.entry, definition);
      try {
        const layout = await this.addStage(edge);
        this.lazyRoots.set(definition, edge);
        return { ...layout, overrides: [] };
      } catch (error) {
        this.builder.removeImport(edge);
        throw error;
      }
    });
  }

  async built(modules: readonly string[], instances: () => unknown[]): Promise<Address[]> {
    const { services } = this.planning;
    if (services?.adopts()) for (const instance of instances()) services.adopt(instance);
    const stages = this.take(modules);
    for (const { checkAgainst, environment } of stages) await checkAgainst(environment);
    return stages.flatMap(({ factories }) => [...factories.passers].map((member) => this.placement.addressOf(member)));
  }

  explainUnknownDependency(modules: readonly string[]): Error | undefined {
    return this.take(modules)
      .find(({ suspicion }) => suspicion)
      ?.suspicion?.();
  }

  routeInjection(module: string, consumer: unknown, token: unknown): Route | undefined {
    return this.router.injection(module, consumer, token);
  }

  routeLookup(token: unknown, module: string | undefined, each: boolean): Route | undefined {
    return this.router.lookup(token, module, each);
  }

  /** Middleware is named only when the application starts, so its conditions are a stage of their own. */
  admitMiddleware(key: string, type: Type): Promise<void> {
    return this.inTurn(async () => {
      const module = this.router.moduleOf(key);
      const member = module && enhancerMember(type, module);
      if (!member) return;
      let stage = this.stages.at(-1) as ReportSource;
      if (member.declares !== undefined || this.planning.isExcluded(member)) {
        module.members.push(member);
        const draft = await this.planning.draft(new Answers(await this.planning.certainEnvironment(stage)), stage);
        await settle(draft, this.planning);
        draft.stage.plan.commit();
        this.stages.push((stage = sourceOf(draft.stage)));
      }

      const problems = offEnhancers([member], stage.wiring);
      if (problems.length > 0) throw new Diagnosis(stage.plan, stage.environment).errorOfAll(problems);
    });
  }

  async drain(last: boolean): Promise<void> {
    await this.planning.services?.drain(last);
  }

  private async addStage(root: Import, onDraft?: (stage: Stage) => void): Promise<Layout> {
    const { planning } = this;
    const previous = this.stages.at(-1);
    const draft = await planning.draft(new Answers(await planning.certainEnvironment(previous)), previous);
    const { stage } = draft;
    const { modules, wiring } = stage;
    const checkAgainst = watchForLateProperties(stage);
    onDraft?.(stage);
    const { environment, instances, suspicion } = await settle(draft, planning);

    stage.plan.commit();
    if (previous) this.stages.push(sourceOf(stage));
    this.router.add(modules, wiring, environment);
    const { identity } = root.target as ModuleNode;
    const factories = new FactoryWatch(planning.services, environment);
    if (modules.length > 0) this.unbuilt.set(identity.token, { environment, factories, checkAgainst, suspicion });
    const aroundFactory = (member: Member, factory: Factory): Factory => factories.around(member, factory);
    return this.placement.layOut({ root: identity, modules, wiring, instances, aroundFactory });
  }

  private take(modules: readonly string[]): Unbuilt[] {
    const taken = modules.flatMap((module) => this.unbuilt.get(module) ?? []);
    for (const module of modules) this.unbuilt.delete(module);
    for (const { factories } of taken) factories.isBuilding = false;
    return taken;
  }

  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.queue.then(work);
    this.queue = result.catch(() => undefined);
    return result;
  }
}

/** Only this much of a stage outlives its build. */
const sourceOf = ({ plan, wiring, environment, asks }: Stage): ReportSource => ({ plan, wiring, environment, asks });
