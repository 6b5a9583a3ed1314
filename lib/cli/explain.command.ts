import type { DynamicModule, Type } from '@nestjs/common';
import { inspect } from '../boot/inspection.js';
import { settle } from '../boot/settle.js';
import { Overlay } from '../environment/overlay.js';
import { messageOf } from '../errors.js';
import { Answers } from '../plan/answers.js';
import { Diagnosis } from '../report/diagnosis.js';
import { mermaidOf } from '../report/mermaid.js';
import { PlanReport } from '../report/plan-report.js';
import type { Arguments } from './arguments.js';
import { print, printJson } from './terminal.js';

/** Shows one plan, as a report or as a graph, and then why it could not start, if so. */
export async function explain(
  root: Type | DynamicModule,
  { command, properties, profiles, json }: Arguments,
): Promise<boolean> {
  const planning = await inspect(root, { properties: new Overlay(properties), profiles });
  const draft = await planning.draft(new Answers(await planning.certainEnvironment()));
  const { stage, problems } = draft;
  const report = new PlanReport(() => [stage]);
  if (command === 'graph') print(mermaidOf(stage));
  else if (json) printJson(report.toJSON());
  else print(report.toString());

  try {
    if (problems.length > 0) throw new Diagnosis(stage.plan, stage.environment).errorOfAll(problems);
    await settle(draft, planning);
    return true;
  } catch (error) {
    print(`\nProblem: the application could not start like this.\n${messageOf(error)}`, process.stderr);
    return false;
  }
}
