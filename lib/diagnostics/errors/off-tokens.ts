import { append } from '../../collections.js';
import { nameOf, type Token } from '../../declarations/tokens.js';
import { classesOf, readAll, registrationsFor, subjectsOf, type Subject } from '../../graph/graph.js';
import type { Plan } from '../../plan/plan.js';
import { Reasons } from '../report/reasons.js';
import { printable } from '../report/text.js';

/**
 * Explains why a token is off. The answers are cached, because code that probes for an optional provider may ask on
 * every request.
 */
export class OffTokens {
  private readonly byClass = new Map<unknown, Subject[]>();
  private readonly explained = new Map<Token, string>();

  constructor(private readonly plan: Plan) {
    readAll(plan.graph);
    for (const subject of subjectsOf(plan.graph))
      if (subject.kind === 'module' || subject.kind === 'controller')
        append(this.byClass, classesOf(subject)[0], subject);
  }

  isOffController(type: unknown): boolean {
    return (
      this.byClass.get(type)?.every((subject) => subject.kind === 'controller' && !this.plan.isOn(subject)) ?? false
    );
  }

  /** Returns the explanation, or `undefined` unless the token has providers and all of them are off. */
  explain(token: Token): string | undefined {
    const { plan, explained } = this;
    if (explained.has(token)) return explained.get(token);
    const providers = registrationsFor(plan.graph, token).map(({ member }) => member);
    const subjects = [...providers, ...(this.byClass.get(token) ?? [])];
    if (subjects.length === 0 || subjects.some(plan.isOn)) return undefined;
    const lines = [`${nameOf(token)} is off:`, ...new Reasons(plan).table(subjects)];
    return explained.set(token, lines.map(printable).join('\n')).get(token);
  }
}
