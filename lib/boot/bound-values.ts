import type { Provider } from '@nestjs/common';
import { bindClass } from '../declarations/bind-class.js';
import { declarationOf } from '../declarations/class-declaration.js';
import { userCodeFailure } from '../diagnostics/errors/failures.js';
import { ConditionalError, ConfigurationError, DeclarationError } from '../errors.js';
import { valuesAmong } from '../graph/declarations.js';
import { describe, type Member, type Subject } from '../graph/graph.js';
import { classOf } from '../nest/metadata/providers.js';
import type { Problem } from '../plan/problem.js';
import { liveInjectionsOf, valueRequestsOf } from '../plan/wiring/consumers.js';
import type { Wiring } from '../plan/wiring/wiring.js';
import { BindingError } from '../properties/binding/fields.js';
import { valueFor } from '../properties/binding/value.js';
import type { Environment } from '../properties/environment.js';
import type { Application } from './application.js';

export const UNIT_TEST_HINT =
  'A testing module without forRoot() reads only the ConfigService that it provides, as with { provide: ConfigService, useValue: new ConfigService({ … }) }.';

/**
 * Binds each live `@ConfigurationProperties` class into `bound`, and reads each `@Value`. It goes on after a failure, so
 * that one error can list everything that is wrong before any provider is built.
 */
export async function bindValues(
  app: Application,
  wiring: Wiring,
  environment: Environment,
  bound: Map<Member, object>,
): Promise<Problem[]> {
  const problems: Problem[] = [];
  const unusable = (
    subject: Subject | undefined,
    site: string,
    key: string,
    thrown: unknown,
    description = site,
  ): Problem => {
    const error =
      thrown instanceof ConditionalError
        ? thrown
        : userCodeFailure(description, thrown, (text) => environment.redact(text));
    const keys = error instanceof BindingError ? error.problems.map((problem) => problem.key) : [key];
    return { kind: 'unusable-value', subject, site, keys, error };
  };

  for (const member of wiring.consumers) {
    if (member.kind === 'module' || member.kind === 'enhancer') continue;
    const mayBeBound = member.declaration?.properties !== undefined || wiring.overrides.of(member).length > 0;
    const type = mayBeBound && wiring.isLive(member) && classOf(wiring.overrides.providerOf(member) as Provider);
    const properties = declarationOf(type)?.properties;
    if (!type || !properties) continue;
    try {
      bound.set(member, await bindClass(type, properties, environment, environment.log));
    } catch (error) {
      problems.push(
        error instanceof DeclarationError
          ? { kind: 'failure', subject: member, error }
          : unusable(member, member.name, properties.prefix, error, describe(member)),
      );
    }
  }
  for (const request of valueRequestsOf(wiring)) {
    try {
      valueFor(request, environment);
    } catch (error) {
      const consumer = valuesAmong(liveInjectionsOf(wiring)).find((each) => each.request === request)?.consumer;
      problems.push(unusable(consumer, request.site, request.name, error));
    }
  }

  const last = problems.at(-1);
  if (app.options || last?.kind !== 'unusable-value') return problems;
  const error = new ConfigurationError(`${last.error.message}\n${UNIT_TEST_HINT}`, { cause: last.error.cause });
  return problems.with(-1, { ...last, error });
}
