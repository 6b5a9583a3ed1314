import type { DynamicModule, Type } from '@nestjs/common';
import { inspectApplication } from '../boot/install.js';
import { bind, loadEnvironment, planModules, problemsOf, wire } from '../boot/steps.js';
import { combined, Diagnosis } from '../diagnostics/errors/diagnosis.js';
import type { ReportSource } from '../diagnostics/report/plan-report.js';
import { isStrict, strictRefusal, warningsOf } from '../diagnostics/warnings/warnings.js';
import { messageOf } from '../errors.js';
import { unknownExclusions } from '../plan/effective-rules.js';
import { Evaluations } from '../plan/evaluations.js';
import { Overlay } from '../properties/overrides/overlay.js';
import type { Arguments } from './cli/arguments.js';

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
