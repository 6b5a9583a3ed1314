import type { DynamicModule, Type } from '@nestjs/common';
import { Overlay } from '../environment/overlay.js';
import { messageOf } from '../errors.js';
import { inspectApplication } from '../install.js';
import { Evaluations } from '../plan/evaluations.js';
import { unknownExclusions } from '../plan/effective-rules.js';
import { combined, Diagnosis } from '../report/diagnosis.js';
import { mermaidOf } from '../report/mermaid.js';
import { PlanReport } from '../report/plan-report.js';
import { warningLines } from '../report/text.js';
import { isStrict, strictRefusal, warningsOf } from '../warnings/warnings.js';
import { bind, loadEnvironment, planModules, problemsOf, wire } from '../steps.js';
import type { Arguments } from './arguments.js';
import { print, printJson } from './terminal.js';

/** Shows one plan, as a report or as a graph, and then why it could not start, if so. */
export async function explain(
  root: Type | DynamicModule,
  { command, properties, profiles, json }: Arguments,
): Promise<boolean> {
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

  const report = new PlanReport([{ wiring, environment }], warnings);
  if (command === 'graph') print(mermaidOf(wiring));
  else if (json) printJson(report.toJSON());
  else print(report.toString());
  if (command === 'graph') for (const line of warningLines([...warnings.values()])) print(line, process.stderr);
  if (failure !== undefined) print(`\nProblem: the application could not start like this.\n${failure}`, process.stderr);
  return failure === undefined;
}
