import type { Load } from '../declarations/entries.js';
import type { Observation } from '../environment/environment.js';
import type { Import, Member, ModuleNode } from '../graph/graph.js';
import type { Answers } from '../plan/answers.js';
import type { ReportSource } from '../report/plan-report.js';

/** A factory or `importWhen` function that was called, and what it read. */
export interface Call {
  readonly subject: Import | Member;
  readonly load: Load | undefined;
  readonly failed: boolean;
  readonly observations: readonly Observation[];
}

/** The outcome of planning once: the boot, a lazy module, or one combination under verification. */
export interface Stage extends ReportSource {
  /** The modules that this stage switches on. */
  readonly modules: readonly ModuleNode[];
  readonly answers: Answers;
  readonly calls: readonly Call[];
}
