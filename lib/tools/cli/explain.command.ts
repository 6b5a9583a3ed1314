import type { DynamicModule, Type } from '@nestjs/common';
import { mermaidOf } from '../../diagnostics/report/mermaid.js';
import { PlanReport } from '../../diagnostics/report/plan-report.js';
import { warningLines } from '../../diagnostics/report/text.js';
import { analyzeDeployment } from '../deployment-analysis.js';
import { locatedProblemsOf } from '../problem-classes.js';
import type { Arguments } from './arguments.js';
import { locate, withLocation } from './locations.js';
import { print, printJson } from './terminal.js';

/**
 * Shows one plan as a report or as a graph, followed by the reason why the application cannot start, if there is one.
 */
export async function explain(root: Type | DynamicModule, args: Arguments): Promise<boolean> {
  const { command, json } = args;
  const analysis = await analyzeDeployment(root, args);
  const problems = await locatedProblemsOf(analysis, locate);
  const report = new PlanReport([analysis], new Map(analysis.warnings.map((warning) => [warning.id, warning])));
  if (command === 'graph') print(mermaidOf(analysis.wiring));
  else if (json) printJson({ ...report.toJSON(), ...(problems.length > 0 && { problems }) });
  else print(report.toFoldedString());
  const lines = [
    ...(command === 'graph' ? warningLines(report.toJSON().warnings) : []),
    ...analysis.unchecked.map((line) => `Not checked: ${line}`),
  ];
  for (const line of lines) print(line, process.stderr);
  if (problems.length > 0)
    print(
      `\nProblem: the application could not start like this.\n${problems.map(withLocation).join('\n\n')}`,
      process.stderr,
    );
  return problems.length === 0;
}
