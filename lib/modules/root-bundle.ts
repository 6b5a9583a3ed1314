import { AsyncExecutor } from '../async/async-executor.js';
import { adopt, EXECUTOR } from '../async/async.decorator.js';
import { QueueExecutor } from '../async/queue-executor.js';
import type { Harness, Root, Services, Settings } from '../boot/settings.js';
import type { Bundle } from '../declarations/bundle.js';
import { ConditionReport } from '../report/condition-report.js';
import type { ConditionalModuleOptions } from './options.js';

function createServices(report: ConditionReport, settings: Settings): Services {
  const executor = new QueueExecutor(settings.async);
  return {
    providers: [
      { provide: ConditionReport, useValue: report },
      { provide: AsyncExecutor, useValue: executor },
      { provide: EXECUTOR, useValue: executor },
    ],
    adopt: (instance) => adopt(instance, executor),
    drain: () => executor.drain(),
  };
}

export function rootBundle(
  name: string,
  options: ConditionalModuleOptions,
  directory: string,
  harness?: Harness,
): Bundle<Root> {
  const { imports = [], providers, controllers, factories, autoConfigurations = [], ...settings } = options;
  return {
    name,
    members: { imports: [...imports, ...autoConfigurations], providers, controllers, factories },
    root: { settings, directory, harness, createServices },
  };
}
