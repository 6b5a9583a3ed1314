import type { ForRootOptions } from '../declarations/module-call.js';
import { logger } from '../diagnostics/logger.js';
import type { ConditionReport } from '../diagnostics/report/condition-report.js';
import { PlanReport, type ReportSource } from '../diagnostics/report/plan-report.js';
import { printable } from '../diagnostics/report/text.js';
import type { Warning } from '../diagnostics/warnings/warning.js';
import type { Problem } from '../plan/problem.js';
import type { Environment } from '../properties/environment.js';
import { booleanOf } from '../properties/values/values.js';

/** Keeps an application's `ConditionReport` and its warnings, and writes them to Nest's logger. */
export class StartupLog {
  readonly report: ConditionReport;
  /** Each warning so far, by its id. A lazy module does not log a warning again. */
  private readonly warnings = new Map<string, Warning>();
  private isReportLogged = false;

  constructor(
    private readonly history: ReportSource[],
    private readonly options: ForRootOptions | undefined,
  ) {
    this.report = new PlanReport(history, this.warnings);
  }

  /** Makes the report readable, and logs it if `debug` is on. */
  openReport({ wiring, environment, views }: ReportSource): void {
    this.history.push({ wiring, environment, views });
    this.options?.runner?.onReport(this.report);
    this.logReportIfAsked(environment);
  }

  /** A custom `ConfigService` that no condition needs is built with the rest, and only then can say that `debug` is on. */
  finishReport(built: Environment): void {
    const first = this.history[0] as ReportSource;
    if (built.sources.service === first.environment.sources.service) return;
    this.history[0] = { ...first, environment: built };
    this.logReportIfAsked(built);
  }

  /** Logs the new warnings, unless they are about to be the error of a `strict` start. */
  warn({ warnings, problems }: { warnings: readonly Warning[]; problems: readonly Problem[] }): void {
    const areRefused = problems[0]?.kind === 'strict';
    for (const warning of warnings) {
      if (!areRefused && !warning.isIgnored && !this.warnings.has(warning.id)) logger.warn(printable(warning.message));
      this.warnings.set(warning.id, warning);
    }
  }

  private logReportIfAsked(environment: Environment): void {
    if (!this.options || this.isReportLogged) return;
    const property =
      environment.sources.service === 'mock'
        ? environment.variable('CONDITIONAL_DEBUG')
        : environment.setting('conditional.debug');
    this.isReportLogged = this.options.settings.debug === true || booleanOf(property) === true;
    if (this.isReportLogged) logger.log(`Condition report\n${this.report.toString()}`);
  }
}
