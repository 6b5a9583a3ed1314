import type { DynamicModule, Type } from '@nestjs/common';
import { mermaidOf } from '../../diagnostics/report/mermaid.js';
import { PlanReport } from '../../diagnostics/report/plan-report.js';
import { warningLines } from '../../diagnostics/report/text.js';
import { analyzeDeployment } from '../deployment-analysis.js';
import type { Arguments } from './arguments.js';
import { print, printJson } from './terminal.js';

/**
 * Shows one plan as a report or as a graph, followed by the reason why the application cannot start, if there is one.
 */
export async function explain(root: Type | DynamicModule, args: Arguments): Promise<boolean> {
  const { command, json } = args;
  const analysis = await analyzeDeployment(root, args);
  const { wiring, failure } = analysis;
  const report = new PlanReport([analysis], new Map(analysis.warnings.map((warning) => [warning.id, warning])));
  if (command === 'graph') print(mermaidOf(wiring));
  else if (json) printJson(report.toJSON());
  else print(report.toString());
  if (command === 'graph') for (const line of warningLines(report.toJSON().warnings)) print(line, process.stderr);
  if (failure !== undefined) print(`\nProblem: the application could not start like this.\n${failure}`, process.stderr);
  return failure === undefined;
}
