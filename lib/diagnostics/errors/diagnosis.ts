import type { Type } from '@nestjs/common';
import { baseOf, isErased, nameOf, type Token } from '../../declarations/tokens.js';
import {
  classesOf,
  describe,
  moduleOf,
  registrationsFor,
  subjectsOf,
  type Consumer,
  type Graph,
  type Member,
  type Registration,
} from '../../graph/graph.js';
import { isModule } from '../../nest/metadata/metadata.js';
import type { Plan } from '../../plan/plan.js';
import type { Problem } from '../../plan/problem.js';
import { MAX_DEAD_ENDS } from '../../plan/solver/solver.js';
import { closedImportBetween, listOf, outcomesOf } from '../report/outcomes.js';
import { Reasons } from '../report/reasons.js';
import { callbacksThatMightGive, describeCall } from '../report/user-code.js';
import { MAX_LINES } from './failures.js';

const CONFLICTS = {
  tie: ['These defaults tie: each is on only if another is off.', 'Give the one that should win a lower @Order().'],
  contradiction: [
    'These conditions contradict each other: whatever is chosen, one of them is broken.',
    'Remove or change one of the conditions.',
  ],
  tangle: [
    `These defaults are too entangled to decide: the search gave up after ${MAX_DEAD_ENDS} dead ends.`,
    'Let fewer of them depend on each other.',
  ],
} as const;

const capped = (lines: string[]): string[] =>
  lines.length > MAX_LINES ? [...lines.slice(0, MAX_LINES), `  … and ${lines.length - MAX_LINES} more lines`] : lines;

function describeCandidate({ member, options: { qualifier, primary, fallback } }: Registration): string {
  const marks = [
    qualifier !== undefined && `qualifier "${qualifier}"`,
    primary && 'primary',
    fallback && 'fallback',
  ].filter(Boolean);
  return `  ${describe(member)}${marks.length > 0 ? `, ${marks.join(', ')}` : ''}`;
}

const providesHint = (token: unknown): string => `A class that is to stand for it needs @Provides(${nameOf(token)}).`;

const isExtendedIn = ({ modules }: Graph, token: Token): boolean =>
  typeof token === 'function' &&
  modules.some(({ members }) => members.some(({ type }) => type && Object.prototype.isPrototypeOf.call(token, type)));

export function ambiguity(asker: string, token: Token, contenders: readonly Registration[]): string[] {
  const fix = contenders[0]?.options.primary
    ? 'Leave only one of them @Primary()'
    : 'Mark one @Primary(), or the others @Fallback()';
  return [
    `${asker} needs one ${nameOf(token)}, but it is ambiguous: ${contenders.length} candidates are on and none of them wins:`,
    ...contenders.map(describeCandidate).sort(),
    `${fix}, or ask for one by @Qualifier().`,
  ];
}

export const lackOfQualifier = (asker: string, token: Token, candidate: Member): string[] => [
  `${asker} needs the candidates for ${nameOf(baseOf(token))} as a map, but ${describe(candidate)} has no qualifier to be its key.`,
  'Give it one, with @Qualifier(name) or the option "qualifier".',
];

/** The problems that are about how providers and modules fit together. */
export type WiringFault = Exclude<
  Problem,
  {
    kind:
      | 'failure'
      | 'configuration'
      | 'configured'
      | 'unusable-value'
      | 'late'
      | 'closed-set'
      | 'strict'
      | 'unknown-exclusion';
  }
>;

/** Puts a fault of the wiring into words: what failed, why, and what to do. */
export class WiringDiagnosis {
  private readonly reasons: Reasons;

  constructor(private readonly plan: Plan) {
    this.reasons = new Reasons(plan);
  }

  private missedOverride(token: Token): string[] {
    const head = `The override of ${nameOf(token)} hits nothing, because`;
    const named = subjectsOf(this.plan.graph).filter((subject) => classesOf(subject).includes(token));
    const subjects = [...new Set([...registrationsFor(this.plan.graph, token).map(({ member }) => member), ...named])];
    const on = subjects.find(this.plan.isOn);
    if (on?.kind === 'provider') {
      const under = nameOf(on.token);
      return [
        `${head} it is provided under ${under}, by useClass. List ${on.name} as a provider too and give ${under} useExisting.`,
      ];
    }
    if (on)
      return [
        `${head} it is a ${on.kind}, and only providers and enhancers are replaced. For a module, use overrideModule in customize().`,
      ];
    if (subjects.length === 0)
      return [`${head} nothing provides it.${this.otherQualifiers(token) || ' Add a provider with withProviders().'}`];
    return [
      `${head} every provider of it is off:`,
      ...capped(this.reasons.table(subjects)),
      'Turn one on, or add one with withProviders().',
    ];
  }

  /**
   * Explains why a default did not yield to the application's provider. Making that provider primary would be the wrong
   * fix, since it leaves the default in force for every other consumer.
   */
  private whyNoBackOff(member: Member): string[] {
    const outcomes = [member, member.owner ?? member.module].flatMap((subject) => outcomesOf(subject, this.plan) ?? []);
    const [unseen] = outcomes.flatMap((outcome) => outcome.unseen ?? []);
    return unseen
      ? [
          `But ${member.name} is a default, which did not back off because ${unseen}. To replace it, list yours in forRoot({ providers }) or in a global module, or give it the option global: true.`,
        ]
      : [];
  }

  private otherQualifiers(token: Token): string {
    const base = baseOf(token);
    const qualifiers = registrationsFor(this.plan.graph, base).flatMap(({ options: { qualifier } }) =>
      qualifier === undefined ? [] : `"${qualifier}"`,
    );
    return base !== token && qualifiers.length > 0
      ? ` The qualifiers of ${nameOf(base)} are ${listOf([...new Set(qualifiers)])}.`
      : '';
  }

  /** Returns the factories and `importWhen` functions that may be the reason why a consumer lacks a dependency. */
  private callbacksNear(consumer: Consumer): string[] {
    const callbacks = callbacksThatMightGive(consumer, this.plan);
    const off = capped(this.reasons.table(callbacks.filter(({ callback }) => callback)));
    const called = capped(callbacks.filter(({ callback }) => !callback).map(describeCall));
    return [
      ...(off.length > 0 ? ['It may be in one of these, which are off and so were not loaded:', ...off] : []),
      ...(called.length > 0 ? ['It may be meant to come from one of these:', ...called] : []),
    ];
  }

  linesOf(problem: WiringFault): string[] {
    switch (problem.kind) {
      case 'missed-override':
        return this.missedOverride(problem.token);
      case 'undefined-dependency':
        return [
          `${describe(problem.consumer)} has a dependency ${problem.place} that is undefined. A circular import is the usual cause.`,
          'Move the class to a file of its own, or inject it with forwardRef().',
        ];
      case 'self-injection':
        return [
          `${describe(problem.consumer)} injects its own token ${nameOf(problem.consumer.token)}, which Nest refuses.`,
          'To wrap another provider of that token, make it a candidate with @Provides or candidate(), and mark it primary.',
        ];
      case 'not-a-controller':
        return [
          `${describe(problem.consumer)} is listed in "controllers" and has no @Controller(), which an HTTP application refuses.`,
          'Add the decorator, or move the class to "providers".',
        ];
      case 'missing':
        return this.missing(problem.consumer, problem.token);
      case 'ambiguous':
        return [
          ...ambiguity(describe(problem.consumer), problem.token, problem.contenders),
          ...problem.contenders.flatMap(({ member }) => this.whyNoBackOff(member)),
        ];
      case 'unqualified':
        return lackOfQualifier(describe(problem.consumer), problem.token, problem.candidate);
      case 'duplicate-qualifier': {
        const [{ token, options }] = problem.registrations as [Registration];
        return [
          `Several candidates for ${nameOf(token)} have the qualifier "${options.qualifier}":`,
          ...problem.registrations.map(describeCandidate),
          'Rename one, or give them conditions that exclude each other.',
        ];
      }
      case 'tie':
      case 'contradiction':
      case 'tangle': {
        const names = problem.cycle.map(describe);
        const [head, fix] = CONFLICTS[problem.kind];
        return [
          `${head} The cycle:`,
          ...capped(names.map((name, index) => `  ${name}   ${problem.conditions[index]}`)),
          `  and back to ${names[0]}`,
          fix,
        ];
      }
      case 'circular':
        return [
          `These providers need each other, in a circular dependency: ${[...problem.cycle, ...problem.cycle.slice(0, 1)].map(({ name }) => name).join(' -> ')}.`,
          'Ask for a particular candidate by @Qualifier(), or break the cycle with forwardRef().',
        ];
      case 'off-enhancer': {
        const { enhancer, off } = problem;
        const user = enhancer.owner
          ? `${describe(enhancer.owner)} uses`
          : `${enhancer.module.name} applies the middleware`;
        return [
          `${user} ${enhancer.name}, but that is off:`,
          ...capped(this.reasons.table(off)),
          `Nest would build and run it all the same. Turn it on, or ${enhancer.owner ? 'register it under APP_GUARD, APP_INTERCEPTOR, APP_PIPE or APP_FILTER, where it can be off' : 'apply it in a module that has the same condition'}.`,
        ];
      }
      case 'outranked-enhancer': {
        const { enhancer, winner } = problem;
        return [
          `${describe(enhancer.owner ?? enhancer.module)} names ${enhancer.name}, and Nest would run that very class, though ${describe(winner)} wins its token.`,
          `Name ${winner.name} there, or a class that injects the token.`,
        ];
      }
      case 'off-module': {
        const { edge } = problem;
        const off = edge.target ?? edge;
        return [
          `${describe(off)} cannot be loaded, because it is off:`,
          ...this.reasons.table([off]),
          'Turn it on, or do not load it.',
        ];
      }
      case 'unknown-export':
        return [
          `${problem.module.name} cannot export ${nameOf(problem.name)}, which is neither one of its providers nor one of its imports.`,
          'Remove it from "exports", or export the module that provides it (for forFeature, that is ConditionalModule).',
          ...(typeof problem.name === 'function' && !isModule(problem.name as Type)
            ? [providesHint(problem.name)]
            : []),
        ];
    }
  }

  private missing(consumer: Consumer, token: Token): string[] {
    const { graph, isOn } = this.plan;
    if (typeof token === 'function' && isErased(token))
      return [
        `${describe(consumer)} needs something whose type does not exist at run time, such as an interface or a union: Nest sees only ${token.name}.`,
        'Declare an abstract class in its place, or name a token with @Inject(TOKEN). For a property of the configuration, use @Value().',
      ];
    const head = `${describe(consumer)} needs ${nameOf(token)}, but`;
    const registrations = registrationsFor(graph, token).filter(({ member }) => member !== consumer);
    const on = registrations.filter(({ member }) => isOn(member));
    const off = capped(this.reasons.table(registrations.map(({ member }) => member).filter((member) => !isOn(member))));
    if (on.length > 0)
      return [
        `${head} no provider of it is visible there:`,
        ...capped(on.flatMap((registration) => this.hidden(registration, consumer))),
        ...off,
        ...this.callbacksNear(consumer),
        `Export it, and import its module${moduleOf(consumer).call ? ` in the option "imports" of ${moduleOf(consumer).name}` : ''}.`,
      ];
    if (off.length > 0)
      return [
        `${head} every provider of it is off:`,
        ...off,
        ...this.callbacksNear(consumer),
        'Turn one on, or mark the dependency @Optional().',
      ];

    return [
      `${head} nothing ${registrationsFor(graph, token).length > 0 ? 'else ' : ''}provides it.${this.otherQualifiers(token)}`,
      ...this.callbacksNear(consumer),
      'Provide it, or mark the dependency @Optional().',
      ...(isExtendedIn(graph, token) ? [providesHint(token)] : []),
    ];
  }

  private hidden({ member, exported }: Registration, consumer: Consumer): string[] {
    if (!exported) return [`  ${member.name} is private to ${member.module.name}, which does not export it`];
    const edge = closedImportBetween(moduleOf(consumer), member.module, this.plan);
    const why = edge
      ? `whose import in ${edge.module.name} is off: ${this.reasons.chain(edge).join(' <- ')}`
      : `which ${moduleOf(consumer).name} does not import`;
    return [`  ${member.name} is in ${member.module.name}, ${why}`];
  }
}
