import type { DynamicModule, Type } from '@nestjs/common';
import { Overlay } from '../environment/overlay.js';
import { messageOf } from '../errors.js';
import { inspectApplication } from '../install.js';
import { Evaluations } from '../plan/evaluations.js';
import { unknownExclusions } from '../plan/effective-rules.js';
import { combined, Diagnosis } from '../report/diagnosis.js';
import type { ReportSource } from '../report/plan-report.js';
import { isStrict, strictRefusal, warningsOf } from '../warnings/warnings.js';
import { bind, loadEnvironment, planModules, problemsOf, wire } from '../steps.js';
import type { Arguments } from './arguments.js';

export interface Planned extends ReportSource {
  readonly warnings: ReadonlyMap<string, string>;
  /** Why the application could not start, if so. */
  readonly failure?: string;
}

/** Takes the steps of a boot, up to where Nest would build the providers. */
export async function planOnce(root: Type | DynamicModule, { properties, profiles }: Arguments): Promise<Planned> {
  const app = await inspectApplication(root, { properties: new Overlay(properties), profiles });
  const environment = await loadEnvironment(app);
  const decided = await planModules(app, new Evaluations(environment));
  const wiring = wire(app, decided.plan);
  const environments = [environment];
  let failure: string | undefined;
  try {
    const problems = problemsOf(decided, wiring, { thorough: true });
    const errors =
      problems.length > 0
        ? [new Diagnosis(wiring.plan).errorOfAll(problems)]
        : unknownExclusions(wiring.graph, environment);
    if (errors.length > 0) throw combined(errors);
    await bind(app, wiring, environments);
  } catch (error) {
    failure = messageOf(error);
  }
  const warnings = new Map(warningsOf(decided, environments).map(({ id, message }) => [id, message]));
  if (warnings.size > 0 && isStrict(app.options?.settings, environment))
    failure ??= strictRefusal([...warnings.values()]).message;
  return { wiring, environment, warnings, failure };
}
