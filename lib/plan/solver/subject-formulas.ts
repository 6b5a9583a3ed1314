import type { Type } from '@nestjs/common';
import { append, getOrCreate } from '../../collections.js';
import type { CompositeRule, ConfigurationRule, ProviderRule, Rule } from '../../declarations/rules.js';
import { nameOf, requestOf, type Token } from '../../declarations/tokens.js';
import { DeclarationError } from '../../errors.js';
import { autoConfigurationRanks } from '../../graph/auto-configuration-order.js';
import {
  classesOf,
  describe,
  moduleOf,
  parentOf,
  registrationsFor,
  subjectsOf,
  type ModuleNode,
  type Subject,
} from '../../graph/graph.js';
import { isCoreToken } from '../../nest/core/core-tokens.js';
import { isModule } from '../../nest/metadata/metadata.js';
import type { Evaluation, Evaluations } from '../evaluations.js';
import type { Plan } from '../plan.js';
import { hasWinner, type Term } from '../winner.js';
import { all, any, combine, not, type Atom, type Formula } from './formula.js';
import { instancesAmong, termsFor, tokensOf } from './provider-terms.js';

/** A rule as a formula, together with the data that is needed to explain its value afterwards. */
export type Clause = { readonly formula: Formula } & (
  | { readonly kind: 'environment'; readonly rule: Rule; readonly evaluation: Evaluation }
  | { readonly kind: 'composite'; readonly rule: CompositeRule; readonly clauses: readonly Clause[] }
  | {
      readonly kind: 'provider';
      readonly rule: ProviderRule;
      readonly tokens: readonly Token[];
      readonly terms: readonly Term[];
    }
  | { readonly kind: 'configuration'; readonly rule: ConfigurationRule; readonly targets: readonly Subject[] }
);

/**
 * The atom of a subject. Its formula is built on first use, so that a long chain of conditions does not cause deep
 * recursion.
 */
export class SubjectAtom implements Atom {
  readonly kind = 'atom';
  value?: boolean;
  private builtGate?: Formula;
  private built?: Formula;

  /**
   * An atom that is `supposed` stands only for the subject's own conditions, regardless of whether its parent is on.
   */
  constructor(
    readonly subject: Subject,
    private readonly formulas: Formulas,
    readonly supposed = false,
  ) {}

  get gate(): Formula {
    return (this.builtGate ??= this.formulas.gateOf(this.subject, this.supposed));
  }

  get formula(): Formula {
    return (this.built ??= all([this.gate, ...this.formulas.clausesOf(this.subject).map(({ formula }) => formula)]));
  }

  get rank(): number[] {
    return this.supposed ? [Infinity] : this.formulas.rankOf(this.subject);
  }
}

/** Turns the rules of the subjects that a plan has not decided into formulas. */
export class Formulas {
  /** The modules that may or may not be on. Any other module that the plan has not decided is off. */
  readonly undecided = new Set<ModuleNode>();
  readonly atoms = new Map<Subject, SubjectAtom>();
  private readonly supposed = new Map<Subject, SubjectAtom>();
  private byClass?: Map<unknown, Subject[]>;
  private readonly moduleRanks: (module: ModuleNode) => number;

  /** The constructor throws if the auto-configurations cannot be put in order. */
  constructor(readonly plan: Plan) {
    this.moduleRanks = autoConfigurationRanks(plan.graph);
  }

  /** Returns the formula that holds when the subject is on. */
  of(subject: Subject): Formula {
    const { plan } = this;
    const decision = plan.decisionOf(subject);
    if (decision) return decision.on;
    if (subject.kind === 'module')
      return this.undecided.has(subject) ? this.atomOf(subject, false) : plan.isOn(subject);
    const host = this.of(parentOf(subject));
    return host === false || plan.rulesOf(subject).length === 0 ? host : this.atomOf(subject, false);
  }

  conditionsOf(subject: Subject): Formula {
    const decided = this.plan.decisionOf(subject)?.on;
    return decided ?? (this.plan.rulesOf(subject).length > 0 ? this.atomOf(subject, true) : this.gateOf(subject, true));
  }

  /** Returns the formula that must hold before the subject's own conditions matter. */
  gateOf(subject: Subject, supposed: boolean): Formula {
    if (subject.kind === 'module') return supposed || any(subject.importers.map((edge) => this.of(edge)));
    return supposed ? !subject.owner || this.conditionsOf(subject.owner) : this.of(parentOf(subject));
  }

  clausesOf(subject: Subject): Clause[] {
    return this.plan.rulesOf(subject).map((rule) => this.clause(rule, subject));
  }

  /**
   * Returns the rank among competing defaults, which is the position of the subject's auto-configuration and then its
   * `@Order`.
   */
  rankOf(subject: Subject): number[] {
    const ranked = subject.kind === 'import' ? (subject.target ?? subject.module) : subject;
    return [this.moduleRanks(moduleOf(ranked)), ranked.order ?? moduleOf(ranked).order ?? Infinity];
  }

  /**
   * Frees the data that only solving needs, once the plan has the values of the atoms. The remaining data serves to
   * explain them.
   */
  release(): void {
    this.undecided.clear();
    this.atoms.clear();
    this.byClass = undefined;
  }

  private atomOf(subject: Subject, supposed: boolean): SubjectAtom {
    return getOrCreate(supposed ? this.supposed : this.atoms, subject, () => new SubjectAtom(subject, this, supposed));
  }

  private clause(rule: Rule, subject: Subject): Clause {
    if (rule.kind === 'environment') {
      const evaluation = (this.plan.evaluations as Evaluations).of(rule);
      return { kind: 'environment', rule, evaluation, formula: evaluation };
    }
    if (rule.kind === 'provider') return this.providerClause(rule, subject);
    if (rule.kind === 'configuration') {
      const targets = this.subjectsOfClass(rule.target).filter((target) => target !== subject);
      return { kind: 'configuration', rule, targets, formula: any(targets.map((target) => this.of(target))) };
    }
    const clauses = rule.rules.map((inner) => this.clause(inner, subject));
    return {
      kind: 'composite',
      rule,
      clauses,
      formula: combine(
        rule,
        clauses.map(({ formula }) => formula),
      ),
    };
  }

  private providerClause(rule: ProviderRule, subject: Subject): Clause {
    const tokens = tokensOf(rule, subject);
    const [token] = tokens;
    const registrations = tokens.flatMap((each) => registrationsFor(this.plan.graph, each));
    const terms = termsFor(
      subject,
      registrations.filter(({ member }) => this.knows(member)),
      this,
    );
    if (terms.length === 0 && typeof token === 'function' && isModule(token as Type)) {
      throw new DeclarationError(
        `${describe(subject)} has ${rule.description}, but ${nameOf(token)} is a module. Use onConfiguration(${nameOf(token)}).`,
      );
    }
    const arePlain = (): boolean =>
      !registrations.some(({ explicit, member }) => explicit && this.knows(member) && this.of(member.module) !== false);
    const present = isCoreToken(token) || any(terms.map(({ formula }) => formula));
    const formula =
      rule.wants === 'winner' && !isCoreToken(token)
        ? hasWinner(terms, instancesAmong(terms, arePlain()), requestOf(token) ? undefined : moduleOf(subject))
        : rule.wants === 'none'
          ? not(present)
          : present;
    return { kind: 'provider', rule, tokens, terms, formula };
  }

  private subjectsOfClass(type: Token): Subject[] {
    if (!this.byClass) {
      this.byClass = new Map();
      for (const subject of subjectsOf(this.plan.graph)) {
        if (subject.kind !== 'enhancer' && this.knows(subject))
          for (const key of new Set(classesOf(subject))) append(this.byClass, key, subject);
      }
    }
    return this.byClass.get(type) ?? [];
  }

  /**
   * Whether a module existed when the decision was made. A lazy module that came later must not appear in the
   * explanation.
   */
  private knows(subject: Subject): boolean {
    return moduleOf(subject).position < this.plan.size;
  }
}

const ofPlans = new WeakMap<Plan, Formulas>();

export function formulasOf(plan: Plan): Formulas {
  return getOrCreate(ofPlans, plan, () => new Formulas(plan));
}
