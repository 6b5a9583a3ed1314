import { append } from '../collections.js';
import type { CompositeRule, ConfigurationRule, ProviderRule, Rule } from '../declarations/rules.js';
import { nameOf, requestOf, type Token } from '../declarations/tokens.js';
import { DeclarationError } from '../errors.js';
import {
  classesOf,
  describe,
  hostOf,
  moduleOf,
  subjectsOf,
  type Graph,
  type ModuleNode,
  type Subject,
} from '../graph/graph.js';
import type { Answer, Answers } from './answers.js';
import {
  aliasTargetOf,
  bindingsFor,
  contendersAmong,
  hasWinner,
  isConditional,
  isSameProvider,
  tokensOf,
  type Term,
} from './candidates.js';
import { all, any, not, type Atom, type Formula } from './formula.js';
import type { Plan } from './plan.js';
import { Sight } from './sight.js';

/** A rule as a formula, with what is needed to explain its value afterwards. */
export type Clause = { readonly formula: Formula } & (
  | { readonly kind: 'answer'; readonly rule: Rule; readonly answer: Answer }
  | { readonly kind: 'composite'; readonly rule: CompositeRule; readonly clauses: readonly Clause[] }
  | {
      readonly kind: 'provider';
      readonly rule: ProviderRule;
      readonly tokens: readonly Token[];
      readonly terms: readonly Term[];
    }
  | { readonly kind: 'configuration'; readonly rule: ConfigurationRule; readonly targets: readonly Subject[] }
);

interface ClauseContext {
  readonly graph: Graph;
  readonly answers: Answers;
  readonly previous?: Plan;
  readonly rulesOf: (subject: Subject) => readonly Rule[];
  readonly rankOf: (module: ModuleNode) => number;
}

export function combine({ kind }: CompositeRule, formulas: readonly Formula[]): Formula {
  return kind === 'anyOf' ? any(formulas) : kind === 'allOf' ? all(formulas) : not(all(formulas));
}

/** Its formula is built on first use, so that a long chain of conditions is not followed by recursion. */
export class SubjectAtom implements Atom {
  readonly kind = 'atom';
  value?: boolean;
  private parts?: { gate: Formula; clauses: Clause[]; formula: Formula };

  constructor(
    readonly subject: Subject,
    private readonly owner: Clauses,
  ) {}

  private get built(): NonNullable<SubjectAtom['parts']> {
    if (!this.parts) {
      const gate = this.owner.gateOf(this.subject);
      const clauses = this.owner.clausesOf(this.subject);
      this.parts = { gate, clauses, formula: all([gate, ...clauses.map(({ formula }) => formula)]) };
    }
    return this.parts;
  }

  get gate(): Formula {
    return this.built.gate;
  }

  get clauses(): readonly Clause[] {
    return this.built.clauses;
  }

  get formula(): Formula {
    return this.built.formula;
  }

  get rank(): number[] {
    const { subject } = this;
    const ranked = subject.kind === 'import' ? (subject.target ?? subject.module) : subject;
    return [this.owner.context.rankOf(moduleOf(ranked)), ranked.order ?? moduleOf(ranked).order ?? Infinity];
  }
}

/** Turns the rules of a graph into formulas. */
export class Clauses {
  readonly atoms = new Map<Subject, SubjectAtom>();
  private readonly sights = new Map<unknown, Sight>();
  private byClass?: Map<unknown, Subject[]>;

  constructor(readonly context: ClauseContext) {}

  /** When the subject is on. */
  of(subject: Subject): Formula {
    const { graph, previous, rulesOf } = this.context;
    if (subject === graph.entry) return true;
    const earlier = previous?.decisionOf(subject);
    if (earlier) return earlier.on;
    let atom = this.atoms.get(subject);
    if (!atom) {
      if (subject.kind !== 'module' && rulesOf(subject).length === 0) return this.of(hostOf(subject));
      this.atoms.set(subject, (atom = new SubjectAtom(subject, this)));
    }
    return atom;
  }

  gateOf(subject: Subject): Formula {
    return subject.kind === 'module' ? any(subject.importers.map((edge) => this.of(edge))) : this.of(hostOf(subject));
  }

  clausesOf(subject: Subject): Clause[] {
    return this.context.rulesOf(subject).map((rule) => this.clause(rule, subject));
  }

  conditionsOf(subject: Subject): Formula {
    const owner = subject.kind === 'module' ? undefined : subject.owner;
    return all([!owner || this.conditionsOf(owner), ...this.clausesOf(subject).map(({ formula }) => formula)]);
  }

  private clause(rule: Rule, subject: Subject): Clause {
    if (rule.kind === 'environment') {
      const answer = this.context.answers.to(rule);
      return { kind: 'answer', rule, answer, formula: answer };
    }
    if (rule.kind === 'provider') return this.providerClause(rule, subject);
    if (rule.kind === 'configuration') {
      const targets = this.subjectsOfClass(rule.target).filter((target) => target !== subject);
      return { kind: 'configuration', rule, targets, formula: any(targets.map((target) => this.of(target))) };
    }
    const clauses = rule.rules.map((inner) => this.clause(inner, subject));
    const formulas = clauses.map(({ formula }) => formula);
    return { kind: 'composite', rule, clauses, formula: combine(rule, formulas) };
  }

  private providerClause(rule: ProviderRule, subject: Subject): Clause {
    const { graph } = this.context;
    const sight = this.sightOf(subject);
    const tokens = tokensOf(rule, subject);
    const terms = tokens
      .flatMap((token) => bindingsFor(graph, token))
      .filter(
        ({ member }) => member !== subject && member.owner !== subject && sight.isIndependent(member.module) !== false,
      )
      .filter(
        ({ member }) => subject.kind === 'module' || subject.kind === 'import' || !isSameProvider(member, subject),
      )
      .map((binding) => ({ binding, formula: all([sight.sees(binding), sight.isIndependent(binding.member.module)]) }));
    const [token] = tokens;
    if (terms.length === 0 && graph.tokens.isModule(token)) {
      throw new DeclarationError(
        `${describe(subject)} has ${rule.description}, but ${nameOf(token)} is a module. Use onConfiguration(${nameOf(token)}).`,
      );
    }
    const present = graph.tokens.isCore(token) || any(terms.map(({ formula }) => formula));
    const formula =
      rule.wants === 'none'
        ? not(present)
        : rule.wants === 'some' || graph.tokens.isCore(token)
          ? present
          : hasWinner(this.rivals(terms, token, subject));
    return { kind: 'provider', rule, tokens, terms, formula };
  }

  /** The terms as injection would count them: one per provider, and none from outside beside a plain one inside. */
  private rivals(terms: readonly Term[], token: Token | undefined, subject: Subject): Term[] {
    const isLocal = ({ binding }: Term): boolean => binding.member.module === moduleOf(subject);
    const shadows = requestOf(token) ? [] : terms.filter((term) => isLocal(term) && !term.binding.explicit);
    const unshadowed = not(any(shadows.map(({ formula }) => formula)));
    const stock = !(token && bindingsFor(this.context.graph, token).some(({ explicit }) => explicit));
    const isOne = ({ binding: { member: a } }: Term, { binding: { member: b } }: Term): boolean =>
      isSameProvider(a, b) ||
      (aliasTargetOf(a) ?? a) === (aliasTargetOf(b) ?? b) ||
      aliasTargetOf(a) === b.token ||
      aliasTargetOf(b) === a.token ||
      (stock && a.module === b.module && !isConditional(a) && !isConditional(b));

    const groups: Term[][] = [];
    for (const term of terms) {
      const group = groups.find(([first]) => isOne(first as Term, term));
      if (group) group.push(term);
      else groups.push([term]);
    }
    return groups.map((group) => {
      const first = group.find(
        ({ binding }) => binding === contendersAmong(group.map((term) => term.binding))[0],
      ) as Term;
      return {
        binding: first.binding,
        formula: all([any(group.map(({ formula }) => formula)), isLocal(first) || unshadowed]),
      };
    });
  }

  sightOf(subject: Subject): Sight {
    const key = subject.kind === 'module' || subject.kind === 'import' ? subject : subject.module.members;
    const sight = this.sights.get(key) ?? new Sight(subject, this);
    this.sights.set(key, sight);
    return sight;
  }

  private subjectsOfClass(type: Token): Subject[] {
    if (!this.byClass) {
      this.byClass = new Map();
      for (const subject of subjectsOf(this.context.graph)) {
        if (subject.kind !== 'enhancer')
          for (const key of new Set(classesOf(subject))) append(this.byClass, key, subject);
      }
    }
    return this.byClass.get(type) ?? [];
  }
}
