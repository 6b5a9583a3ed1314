import { bindPropertiesClass } from '../binding/properties-class.js';
import { valueFor } from '../binding/value.js';
import { declarationOf } from '../declarations/class-declaration.js';
import type { Environment } from '../environment/environment.js';
import { ConditionalError } from '../errors.js';
import { describe, type Member } from '../graph/graph.js';
import { classOf } from '../nest/metadata.js';
import { isCoreToken } from '../nest/tokens.js';
import type { Problem } from '../plan/problem.js';
import { combined, Diagnosis } from '../report/diagnosis.js';
import { foreignFailure } from '../report/failures.js';
import { unknownExclusions } from './exclusions.js';
import type { Draft, Planning } from './planning.js';

interface Settled {
  /** With the config loaders of conditional modules run too. */
  readonly environment: Environment;
  /** The configuration's providers and the bound `@ConfigurationProperties`. */
  readonly instances: ReadonlyMap<Member, unknown>;
  /** Left to Nest to report, with this as the explanation if it does. */
  readonly suspicion?: () => ConditionalError;
}

/** Whether a problem is this library's to report. For the others Nest has its own errors, or a test its mocker. */
function isOurs(problem: Problem, { stage }: Draft, planning: Planning): boolean {
  const { wiring, plan } = stage;
  if (problem.kind === 'circular')
    return problem.cycle.some(({ bindings }) => bindings.some(({ token }) => wiring.isManaged(token)));
  if (problem.kind !== 'missing') return true;
  if (planning.overrides.test?.mocker) return false;
  // Nest would name neither the method nor the right parameter.
  if (problem.consumer.kind !== 'module' && problem.consumer.owner?.kind === 'configuration') return true;
  const isAffected = (member: Member): boolean => !plan.isOn(member) || !member.module.importers.every(plan.isOn);
  return (
    wiring.isManaged(problem.token) ||
    (plan.graph.bindings.get(problem.token) ?? []).some(({ member }) => isAffected(member))
  );
}

function missedOverrides({ stage }: Draft, planning: Planning, diagnosis: Diagnosis): ConditionalError[] {
  const { overrides, setup } = planning;
  const required = setup?.harness?.required ?? [];
  if (required.length === 0 || stage.plan.previous) return [];
  const members = stage.modules.flatMap((module) => module.members).filter((member) => stage.wiring.isLive(member));
  const hit = new Set(members.flatMap((member) => overrides.allOf(member, stage.wiring)).map(({ token }) => token));
  return required
    .filter((token) => !hit.has(token) && !overrides.tieBreakers.has(token) && !isCoreToken(token))
    .map((token) => diagnosis.missedOverride(token));
}

/** The last steps before Nest builds a draft: refuses its problems, and reads the values that it needs. */
export async function settle(draft: Draft, planning: Planning): Promise<Settled> {
  const { stage, problems, values } = draft;
  const diagnosis = new Diagnosis(stage.plan, stage.environment);
  const errors = [
    ...unknownExclusions(planning.graph, stage.environment),
    ...(problems.some(({ kind }) => kind === 'failure') ? [] : missedOverrides(draft, planning, diagnosis)),
    ...problems.filter((problem) => isOurs(problem, draft, planning)).map((problem) => diagnosis.errorOf(problem)),
  ];
  if (errors.length > 0) throw combined(errors);

  const environment = await planning.configuration.environment(stage.wiring, false);
  const instances = new Map(planning.configuration.loader.instances);
  const attempt = async (site: string, read: () => unknown): Promise<void> => {
    try {
      await read();
    } catch (error) {
      errors.push(
        error instanceof ConditionalError ? error : foreignFailure(site, error, (text) => environment.redact(text)),
      );
    }
  };

  for (const member of stage.modules.flatMap(({ members }) => members)) {
    const provider =
      member.declares === 'more' && stage.wiring.isLive(member) && planning.overrides.providerOf(member, stage.wiring);
    const type = provider ? classOf(provider) : undefined;
    const properties = declarationOf(type)?.properties;
    if (!type || !properties) continue;
    await attempt(describe(member), async () =>
      instances.set(member, await bindPropertiesClass(type, properties, environment)),
    );
  }
  for (const request of values) await attempt(request.site, () => valueFor(request, environment));
  if (errors.length > 0) throw combined(errors);

  const missing = problems.filter(({ kind }) => kind === 'missing');
  const suspected = missing.length > 0 && (planning.overrides.test?.mocker ?? diagnosis.unloaded()[0]) !== undefined;
  return {
    environment,
    instances,
    suspicion: suspected ? () => diagnosis.errorOfAll(missing) : undefined,
  };
}
