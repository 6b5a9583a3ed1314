import type { Provider } from '@nestjs/common';
import { declarationOf } from '../../declarations/class-declaration.js';
import { combined } from '../../diagnostics/errors/diagnosis.js';
import { foreignFailure } from '../../diagnostics/errors/failures.js';
import { ConditionalError } from '../../errors.js';
import { describe, type Member } from '../../graph/graph.js';
import { classOf } from '../../nest/metadata/providers.js';
import { valueRequestsOf } from '../../plan/wiring/consumers.js';
import type { Wiring } from '../../plan/wiring/wiring.js';
import { bindPropertiesClass } from '../../properties/binding/properties-class.js';
import { valueFor } from '../../properties/binding/value.js';
import type { Environment } from '../../properties/environment.js';

/**
 * Binds each live `@ConfigurationProperties` class, and reads each `@Value`, so that
 * one error lists all that is wrong before anything is built. Gives the bound instances.
 */
export async function bindValues(wiring: Wiring, environment: Environment): Promise<Map<Member, object>> {
  const bound = new Map<Member, object>();
  const errors: ConditionalError[] = [];
  const attempt = async (site: string, read: () => unknown): Promise<void> => {
    try {
      await read();
    } catch (error) {
      errors.push(
        error instanceof ConditionalError ? error : foreignFailure(site, error, (text) => environment.redact(text)),
      );
    }
  };

  const mayBeBound = (member: Member): boolean =>
    member.declaration?.properties !== undefined || wiring.overrides.of(member).length > 0;
  for (const member of wiring.modules.flatMap(({ members }) => members.filter(mayBeBound))) {
    const type =
      member.kind !== 'enhancer' && wiring.isLive(member)
        ? classOf(wiring.overrides.providerOf(member) as Provider)
        : undefined;
    const properties = declarationOf(type)?.properties;
    if (type && properties)
      await attempt(describe(member), async () =>
        bound.set(member, await bindPropertiesClass(type, properties, environment)),
      );
  }
  for (const request of valueRequestsOf(wiring)) await attempt(request.site, () => valueFor(request, environment));
  if (errors.length > 0) throw combined(errors);
  return bound;
}
