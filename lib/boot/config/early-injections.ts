import { Scope, type Provider } from '@nestjs/common';
import { declarationOf } from '../../declarations/class-declaration.js';
import { isToken, nameOf, type Token } from '../../declarations/tokens.js';
import { WiringError } from '../../errors.js';
import { registrationsFor, type Member, type ModuleNode } from '../../graph/graph.js';
import { isConfigModule } from '../../nest/config.js';
import { isNestRequest } from '../../nest/core/core-tokens.js';
import type { Targets } from '../../nest/core/layout.js';
import { classOf, scopeOf } from '../../nest/metadata/providers.js';
import type { Plan } from '../../plan/plan.js';
import { membersOf, type Wiring } from '../../plan/wiring/wiring.js';
import type { Addresses } from '../layout/addresses.js';
import { WiredTargets } from '../layout/targets.js';

/** One dependency that was injected into the configuration before any condition was decided. */
interface Injected {
  readonly module: ModuleNode;
  readonly consumer: unknown;
  readonly token: Token;
  readonly members: readonly Member[];
  /** The committed plan at that time. A lazy module stands on a later one, and cannot change this injection. */
  readonly previous: Plan | undefined;
}

export function earlyRefusal(problem: string): WiringError {
  return new WiringError(
    `The configuration cannot be built ahead of the application: ${problem}. ` +
      'ConfigService and its loaders may inject only ordinary providers that have no conditions.',
  );
}

const dependsOnCondition = ({ consumer, token }: Pick<Injected, 'consumer' | 'token'>): string =>
  `${nameOf(consumer)} needs ${nameOf(token)}, which depends on a condition`;

/**
 * Watches what Nest injects while it builds the configuration early, and refuses a dependency that cannot be known
 * before the conditions are decided.
 */
export class EarlyInjections {
  /** The first refusal. It is kept here because Nest swallows the error when the dependency is optional. */
  refusal?: WiringError;
  private readonly injected: Injected[] = [];

  /** Returns the answers to Nest's lookups during an early build that follows `wiring`. */
  targetsFor(wiring: Wiring, addresses: Addresses): Targets {
    const targets = new WiredTargets(addresses);
    targets.add(wiring);
    this.refusal = undefined;
    return {
      ofGet: (token, module, each) => targets.ofGet(token, module, each),
      whyOff: () => undefined,
      isOffController: () => false,
      ofInjection: (key, consumer, token) => {
        const module = targets.moduleOf(key);
        const problem = module && isToken(token) && this.problemWith(wiring, module, consumer, token);
        if (problem) throw (this.refusal ??= earlyRefusal(problem));
        return targets.ofInjection(key, consumer, token);
      },
    };
  }

  /** Checks the early injections against the final wiring, and throws if one of them would now get another provider. */
  confirm(wiring: Wiring): void {
    const { plan } = wiring;
    for (const injected of this.injected.filter(
      ({ module, previous }) => previous === plan.previous && plan.isOn(module),
    )) {
      const now = membersOf(wiring.resolve(injected.module, injected.token));
      if (now.length !== injected.members.length || now.some((member, index) => member !== injected.members[index]))
        throw earlyRefusal(dependsOnCondition(injected));
    }
  }

  private problemWith(wiring: Wiring, module: ModuleNode, consumer: unknown, token: Token): string | undefined {
    const { plan, graph, overrides } = wiring;
    if (isNestRequest(token)) return `${nameOf(consumer)} is request-scoped`;
    const resolution = wiring.resolve(module, token);
    if (resolution.kind === 'value')
      return `${nameOf(consumer)} needs ${nameOf(token)}, which is itself read from the configuration`;
    const members = membersOf(resolution);
    for (const member of members) {
      const provider = overrides.providerOf(member) as Provider;
      if (scopeOf(provider) === Scope.REQUEST) return `${member.name} is request-scoped`;
      if (declarationOf(classOf(provider))?.properties) return `${member.name} is itself bound from the configuration`;
    }
    // An injection cannot change if the conditions are already evaluated, or if ConfigModule injects into itself.
    if (plan.evaluations || isConfigModule(module.type)) return undefined;
    this.injected.push({ module, consumer, token, members, previous: plan.previous });
    const isUndecided = registrationsFor(graph, token).some(({ member }) => !plan.isOn(member));
    return isUndecided && (members.length === 0 || wiring.hasCandidates(token))
      ? dependsOnCondition({ consumer, token })
      : undefined;
  }
}
