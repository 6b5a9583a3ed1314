import { GraphBuilder } from '../graph/graph-builder.js';
import { standaloneModuleSource } from '../nest/internals.js';
import { PlanReport, type ReportSource } from '../report/plan-report.js';
import { Planning } from './planning.js';
import type { Harness } from './settings.js';

/** Readies an application's modules for planning, without an application. */
export async function inspect(root: unknown, harness?: Harness): Promise<Planning> {
  const builder = await GraphBuilder.of(root, standaloneModuleSource());
  // Nothing that could read this report is ever built.
  return Planning.prepare(builder, new PlanReport((): ReportSource[] => []), { harness, isInspection: true });
}
