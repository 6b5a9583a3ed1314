import { EXECUTOR_TOKENS } from '../../async/async-executor.js';
import { EXECUTOR, giveExecutor, isAsyncInUse } from '../../async/instance-executor.js';
import { QueueExecutor } from '../../async/queue-executor.js';
import type { Harness, Root, Services, Settings } from '../../boot/settings.js';
import type { Bundle } from '../../declarations/bundle.js';
import { REPORT_TOKENS, type ConditionReport } from '../../report/condition-report.js';
import type { ConditionalModuleOptions } from './options.js';

function createServices(report: ConditionReport, settings: Settings): Services {
  const executor = new QueueExecutor(settings.async);
  return {
    providers: [
      ...REPORT_TOKENS.map((provide) => ({ provide, useValue: report })),
      ...[...EXECUTOR_TOKENS, EXECUTOR].map((provide) => ({ provide, useValue: executor })),
    ],
    adopts: isAsyncInUse,
    adopt: (instance) => giveExecutor(instance, executor),
    drain: (last) => executor.drain(last),
  };
}

const asList = (names?: string | readonly string[]): readonly string[] | undefined =>
  typeof names === 'string' ? [names] : names;

export function rootBundle(
  name: string,
  options: ConditionalModuleOptions,
  directory: string,
  harness?: Harness,
): Bundle<Root> {
  const { imports = [], providers, controllers, factories, autoConfigurations = [], profiles, ...settings } = options;
  return {
    name,
    members: { imports: [...imports, ...autoConfigurations], providers, controllers, factories },
    root: {
      settings: {
        ...settings,
        profiles: profiles && { ...profiles, active: asList(profiles.active), default: asList(profiles.default) },
      },
      directory,
      harness,
      createServices,
    },
  };
}
