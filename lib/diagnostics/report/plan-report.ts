import { baseOf, nameOf, type Token } from '../../declarations/tokens.js';
import {
  classesOf,
  configuredOf,
  isCandidate,
  moduleOf,
  nameOfSubject,
  namesGivenBy,
  pendingCallbacksOf,
  registrationsFor,
  subjectsOf,
  type Consumer,
  type Member,
  type ModuleNode,
  type Subject,
} from '../../graph/graph.js';
import type { Plan } from '../../plan/plan.js';
import { askersIn } from '../../plan/wiring/consumers.js';
import type { Resolution, Wiring } from '../../plan/wiring/wiring.js';
import type { Environment } from '../../properties/environment.js';
import { loadedSecrets } from '../../properties/secrets.js';
import type { Warning } from '../warnings/warning.js';
import {
  ConditionReport,
  type ConditionOutcome,
  type ReportChoice,
  type ReportEntry,
  type ReportJson,
} from './condition-report.js';
import { foldedEntriesOf } from './folding.js';
import type { SeenClassOf } from './idle-handlers.js';
import { notesOf, type Note } from './notes.js';
import { outcomesOf } from './outcomes.js';
import { Reasons } from './reasons.js';
import { choiceLines, entryLines, noteLines, reportText } from './text.js';
import { keysReadFor } from './user-code.js';

/** A wiring, and the environment that it was decided in. */
export interface ReportSource {
  readonly wiring: Wiring;
  readonly environment: Environment;
  /** The classes as the application sees them. Only the wiring of the boot needs them, for the notes. */
  readonly views?: { readonly seenClassOf: SeenClassOf };
}

/** Whether the library takes part in wiring a member, which makes the member worth showing even when it is on. */
export const isWiredByLibrary = (member: Member): boolean =>
  member.kind === 'configuration' ||
  member.kind === 'factory' ||
  member.rules.length > 0 ||
  isCandidate(member) ||
  configuredOf(member).length > 0;

/** The `ConditionReport` of a plan. Its messages are built only when somebody reads them. */
export class PlanReport extends ConditionReport {
  /**
   * The wiring of the boot, followed by that of each lazy module. The field is private at run time, so that logging the
   * report shows no configuration.
   */
  readonly #history: readonly ReportSource[];

  readonly #warnings: ReadonlyMap<string, Warning>;
  readonly #secrets = loadedSecrets().map(({ variable, file }) => ({ variable, file }));

  constructor(history: readonly ReportSource[], warnings: ReadonlyMap<string, Warning>) {
    super();
    this.#warnings = warnings;
    this.#history = history;
  }

  toJSON(): ReportJson {
    const view = new ReportState(this.#history);
    const entries = subjectsOf(view.plan.graph).filter((subject) => view.isNotable(subject));
    const notes = this.#notes().map(({ message }) => message());
    const messages = (isIgnored: boolean): string[] =>
      [...this.#warnings.values()].flatMap((warning) => (!!warning.isIgnored === isIgnored ? warning.message : []));
    return {
      profiles: [...view.profiles],
      entries: entries.map((subject) => view.entryOf(subject)),
      choices: view.choices(),
      warnings: messages(false),
      ...(notes.length > 0 && { notes }),
      ...(messages(true).length > 0 && { ignoredWarnings: messages(true) }),
      ...(this.#secrets.length > 0 && { secrets: this.#secrets.map((secret) => ({ ...secret })) }),
    };
  }

  override toString(): string {
    return reportText(this.toJSON());
  }

  /** Returns the text of the command `explain`. What is off only with its module is listed by name under that module. */
  toFoldedString(): string {
    const view = new ReportState(this.#history);
    return reportText({ ...this.toJSON(), entries: foldedEntriesOf(view) });
  }

  explain(token: Token): string {
    const view = new ReportState(this.#history);
    const { graph } = view.plan;
    const named = (subject: Subject): boolean =>
      classesOf(subject).includes(token) || (subject.kind !== 'import' && subject.name === token);
    const subjects = new Set([
      ...registrationsFor(graph, token).map(({ member }) => member),
      ...subjectsOf(graph).filter(named),
    ]);
    if (subjects.size === 0) {
      const unloaded = pendingCallbacksOf(graph);
      const hint =
        unloaded.length > 0
          ? [' It may be in one of these, which are off and so were not loaded:', ...view.reasons.table(unloaded)]
          : [];
      return `Nothing in the application provides ${nameOf(token)}.${hint.join('\n')}`;
    }
    const lines = [...subjects].flatMap((subject) => [
      ...entryLines(view.entryOf(subject)),
      ...(view.plan.isOn(subject) ? [] : view.reasons.chain(subject).slice(1)).map((line) => `       <- ${line}`),
    ]);
    const notes = this.#notes().flatMap((note) => (note.token === baseOf(token) ? note.message() : []));
    return [...lines, ...view.choices(baseOf(token)).flatMap(choiceLines), ...noteLines(notes)].join('\n');
  }

  #notes(): Note[] {
    const { wiring, views } = this.#history[0] as ReportSource;
    return views ? notesOf(wiring, views.seenClassOf) : [];
  }
}

/** The state of an application at the moment when its report is read. */
export class ReportState {
  readonly plan: Plan;
  readonly reasons: Reasons;
  readonly profiles: readonly string[];
  private readonly wiring: Wiring;

  constructor(private readonly history: readonly ReportSource[]) {
    const { wiring, environment } = history.at(-1) as ReportSource;
    const { plan } = wiring;
    this.plan = plan;
    this.wiring = wiring;
    this.reasons = new Reasons(plan, environment);
    this.profiles = environment.profiles.active;
  }

  isNotable(subject: Subject): boolean {
    if (subject.kind === 'import')
      return subject.target
        ? this.plan.isOn(subject.target) && this.plan.decisionOf(subject)?.on === false
        : subject.rules.length > 0;
    if (subject.kind === 'enhancer') return subject.rules.length > 0;
    if (subject.kind === 'module') {
      if (subject.autoConfiguration) return subject.autoConfiguration.type === subject.type;
      return (
        !this.plan.isOn(subject) || subject.rules.length > 0 || subject.importers.some(({ rules }) => rules.length > 0)
      );
    }
    return isWiredByLibrary(subject) || !this.plan.isOn(subject);
  }

  entryOf(subject: Subject): ReportEntry {
    const on = this.plan.isOn(subject);
    const replaced = on && subject.kind !== 'module' && subject.kind !== 'import' && !this.wiring.isLive(subject);
    const outcomes = this.outcomesOf(subject);
    if (replaced)
      outcomes.push({
        condition: 'listing',
        matched: false,
        message: 'another provider of the same token in its module takes its place',
      });
    if (!on && outcomes.every(({ matched }) => matched)) {
      outcomes.push({ condition: 'parent', matched: false, message: this.reasons.step(subject).text });
    }
    const lister = subject.kind === 'module' ? this.listerOf(subject) : subject.module;
    const kind = subject.kind === 'import' ? 'module' : subject.kind;
    const entry: ReportEntry = {
      name: nameOfSubject(subject),
      kind,
      module: lister.name,
      active: on && !replaced,
      outcomes,
    };
    const reads = keysReadFor(subject, this.plan);
    const wasCalled = subject.kind === 'factory' && subject.log !== undefined;
    if (reads.length > 0 || wasCalled) entry.reads = reads;
    if (wasCalled) entry.gave = namesGivenBy(subject);
    return entry;
  }

  /**
   * Returns the outcomes of a subject. The outcomes of a module begin with those of its imports, and only the imports
   * that are on are included if there are any.
   */
  private outcomesOf(subject: Subject): ConditionOutcome[] {
    const hosted = subject.kind === 'configuration' && subject.module.autoConfiguration?.type === subject.type;
    const importers = subject.kind === 'module' ? subject.importers : hosted ? subject.module.importers : [];
    const counted = importers.some(this.plan.isOn) ? importers.filter(this.plan.isOn) : importers;
    return [...counted, subject]
      .flatMap((decided) => outcomesOf(decided, this.plan) ?? [])
      .map((outcome) => ({
        condition: outcome.condition,
        matched: outcome.matched,
        message: this.reasons.messageOf(outcome),
      }));
  }

  private listerOf(module: ModuleNode): ModuleNode {
    const importers = module.importers.map((edge) => edge.module).filter((node) => node !== this.plan.graph.entry);
    return importers.sort((a, b) => a.position - b.position)[0] ?? module;
  }

  choices(only?: Token): ReportChoice[] {
    const choices = new Map<string, ReportChoice>();
    const add = (
      token: Token,
      module: ModuleNode,
      resolution: Resolution,
      candidates: readonly Member[],
      consumer?: Consumer,
    ): void => {
      if (candidates.length < 2 || (only !== undefined && token !== only)) return;
      const winner = resolution.kind === 'one' ? resolution.member.name : null;
      const choice = {
        token: nameOf(token),
        module: module.name,
        consumers: [],
        winner,
        candidates: candidates.map(({ name }) => name),
      };
      const key = JSON.stringify(choice);
      const known: ReportChoice = choices.get(key) ?? choice;
      choices.set(key, known);
      if (consumer) known.consumers.push(consumer.name);
    };
    const { graph } = this.plan;
    for (const [token, registrations] of graph.registrations) {
      if (registrations.length < 2 || !this.wiring.hasCandidates(token)) continue;
      const seen = this.wiring.visible(graph.root, token);
      const candidates = (seen.length > 0 ? seen : this.wiring.live(token)).map(({ member }) => member);
      add(token, graph.root, this.wiring.resolveAnywhere(token), candidates);
    }
    for (const { wiring } of this.history) {
      for (const { consumer, token } of askersIn(wiring)) {
        const module = moduleOf(consumer);
        add(
          token,
          module,
          wiring.resolve(module, token, consumer),
          wiring.visible(module, token, consumer).map(({ member }) => member),
          consumer,
        );
      }
    }
    return [...choices.values()];
  }
}
