import { ConfigModule, ConfigService } from '@nestjs/config';
import type { Token, ValueRequest } from '../declarations/tokens.js';
import type { Environment, Observation } from '../environment/environment.js';
import type { GraphBuilder } from '../graph/graph-builder.js';
import { loadersOf, moduleOf, type Graph, type Import, type Member, type ModuleNode } from '../graph/graph.js';
import type { TestSetup } from '../nest/session.js';
import type { Answers } from '../plan/answers.js';
import { certainLoaders } from '../plan/certain-loaders.js';
import { check } from '../plan/check.js';
import type { Plan } from '../plan/plan.js';
import { decide, type PlanRequest } from '../plan/planner.js';
import type { Consumer, Problem } from '../plan/problem.js';
import { Wiring, type Resolution } from '../plan/wiring.js';
import type { ConditionReport } from '../report/condition-report.js';
import type { ReportSource } from '../report/plan-report.js';
import { certainPresence } from './certainty.js';
import { Configuration } from './configuration.js';
import { applyOverrides, asksOf, consumersOf, valuesOf } from './consumers.js';
import { discoverAutoConfigurations } from './discovery.js';
import { exclusionsOf } from './exclusions.js';
import { Overrides } from './overrides.js';
import { refuseWithoutRoot, skipConditionsOfListedClasses } from './requirement.js';
import { refuseLateSettings, setupOf, type Harness, type Services, type Setup } from './settings.js';
import type { Call, Stage } from './stage.js';

export interface Draft {
  readonly stage: Stage;
  readonly problems: Problem[];
  /** What live consumers ask of the configuration. */
  readonly values: ReadonlySet<ValueRequest>;
}

interface Circumstances {
  readonly test?: TestSetup;
  readonly harness?: Harness;
  /** Nest will not build the plan, and so will find nothing by itself. */
  readonly isInspection?: boolean;
}

/** Takes a graph to a checked plan, building nothing but the configuration. */
export class Planning {
  readonly graph: Graph;
  readonly overrides: Overrides;
  readonly setup?: Setup;
  readonly configuration: Configuration;
  readonly services?: Services;
  private readonly isInspection: boolean;
  private readonly excluded: ReadonlySet<unknown>;

  private constructor(
    readonly builder: GraphBuilder,
    report: ConditionReport,
    { test, harness, isInspection = false }: Circumstances,
  ) {
    this.isInspection = isInspection;
    const graph = (this.graph = builder.graph);
    const found = setupOf(graph, certainPresence(graph, new Set()).isOn);
    const setup = (this.setup = found && harness ? { ...found, harness } : found);
    if (!setup && test) skipConditionsOfListedClasses(graph);
    if (test) builder.unwrapRoot();
    this.overrides = new Overrides(test, setup?.harness?.required);
    this.excluded = new Set(setup?.settings.exclude);
    this.configuration = new Configuration(graph, setup, this.overrides);
    this.services = setup?.createServices(report, setup.settings);
  }

  static async prepare(
    builder: GraphBuilder,
    report: ConditionReport,
    circumstances: Circumstances,
  ): Promise<Planning> {
    const planning = new Planning(builder, report, circumstances);
    const { setup, services, graph, configuration } = planning;
    if (!setup) return planning;
    for (const provider of services?.providers ?? []) builder.addProvider(setup.module, provider);
    if (setup.settings.discoverAutoConfigurations) {
      for (const type of await discoverAutoConfigurations(configuration.packages))
        await builder.addImport(setup.module, type);
    }
    if (!configuration.hidesShell) return planning;
    // Only ConfigModule's own service knows the namespaces that modules load, but it costs two more modules.
    if (graph.bindings.has(ConfigService) || loadersOf(graph).length > 0)
      await builder.addImport(setup.module, { module: ConfigModule, global: true });
    else builder.addProvider(setup.module, ConfigService);
    return planning;
  }

  isExcluded({ type }: Member): boolean {
    return this.excluded.has(type);
  }

  /** The configuration as far as no condition stands before it. */
  async certainEnvironment(previous?: ReportSource): Promise<Environment> {
    const presence = certainPresence(this.graph, this.excluded, previous?.plan);
    // A config module that failed to load would otherwise pass for an absent one.
    const failed = [this.graph.entry, ...this.graph.modules]
      .flatMap(({ imports }) => imports)
      .find((edge) => edge.failure && presence.isOn(edge));
    if (failed) throw failed.failure?.error;
    if (!this.setup) refuseWithoutRoot(this.graph);
    return this.configuration.environment(new Wiring(presence, previous?.wiring), true);
  }

  requestFor(answers: Answers, previous?: Plan): PlanRequest {
    const { graph, excluded } = this;
    return { graph, answers, previous, exclusionOf: exclusionsOf(graph, excluded, answers.environment) };
  }

  async draft(answers: Answers, previous?: ReportSource): Promise<Draft> {
    const calls: Call[] = [];
    const { plan, problems } = await this.decideAll(answers, calls, previous?.plan);
    // A lazy module may be loaded again, and verification goes on to other values.
    for (const { subject, load, failed } of calls) if (failed) Object.assign(subject, { load, failure: undefined });
    const modules = plan.newModules();
    if (this.setup) refuseLateSettings(modules, this.setup);
    else refuseWithoutRoot(this.graph);

    const wiring = new Wiring(plan, previous?.wiring);
    const consumers = consumersOf(modules, wiring, this.overrides);
    const asks = asksOf(consumers, wiring);
    const host = modules.includes(this.setup?.module as ModuleNode) ? this.setup?.module : modules[0];
    if (host) this.overrides.redirect(wiring, asks, (provider) => this.builder.addProvider(host, provider));
    applyOverrides(consumers, wiring, this.overrides);

    const offRoots = this.graph.entry.imports.filter(
      (edge) => !edge.target || !plan.isOn(edge) || !plan.isOn(edge.target),
    );
    if (problems.length === 0) problems.push(...offRoots.map((edge): Problem => ({ kind: 'off-module', edge })));
    const resolve = (consumer: Consumer, token: Token): Resolution =>
      this.resolve(wiring, moduleOf(consumer), token, consumer);
    if (problems.length === 0)
      problems.push(...check({ wiring, modules, consumers, allCycles: this.isInspection, resolve }));

    const values = valuesOf(consumers);
    return {
      stage: { plan, wiring, environment: answers.environment, asks, modules, answers, calls },
      problems,
      values,
    };
  }

  /** As the wiring has it, unless a test's override settles what the wiring cannot. */
  resolve(wiring: Wiring, module: ModuleNode | undefined, token: Token, consumer?: Consumer): Resolution {
    const resolution = module ? wiring.resolve(module, token, consumer) : wiring.resolveAnywhere(token);
    const member = resolution.kind === 'missing' ? undefined : this.overrides.tieBreakers.get(token);
    return member && member !== consumer ? { kind: 'one', member } : resolution;
  }

  /** Calls each factory and `importWhen` function that is on, and decides again while that adds to the graph. */
  private async decideAll(
    answers: Answers,
    calls: Call[],
    previous?: Plan,
  ): Promise<{ plan: Plan; problems: Problem[] }> {
    for (;;) {
      const request = this.requestFor(answers, previous);
      let loaders = await certainLoaders(request);
      if (loaders.length === 0) {
        const decided = await decide(request);
        const { isOn } = decided.plan;
        loaders = loadersOf(this.graph).filter(isOn);
        if (loaders.length === 0 && !(await this.builder.rebase(isOn))) return decided;
      }
      for (const loader of loaders) calls.push(await this.call(loader, answers.environment));
    }
  }

  private async call(subject: Import | Member, environment: Environment): Promise<Call> {
    const { load } = subject;
    const observations: Observation[] = [];
    subject.load = undefined;
    try {
      await this.builder.expand(
        subject,
        await environment.observe(observations, (context) => load?.(context.config, context)),
      );
    } catch (error) {
      // ConfigService knows one spelling, where the condition beside the function knew them all.
      const missed = observations
        .flatMap(({ name, value }) => (value === undefined ? environment.property(name) : []))
        .find(({ source }) => source);
      const hint =
        missed &&
        `"${missed.name}" is set as ${missed.source}, which config.get() does not try: read it with context.property('${missed.name}').`;
      subject.failure = { error, hint };
    }
    return { subject, observations, load, failed: subject.failure !== undefined };
  }
}
