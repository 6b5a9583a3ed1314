import { ConfigService } from '@nestjs/config';
import type { Application } from '../../boot/application.js';
import { groupBy } from '../../collections.js';
import { messageOf } from '../../errors.js';
import { Environment } from '../../properties/environment.js';
import { redact } from '../../properties/values/redaction.js';
import { explore } from '../verify/explore.js';
import type { OwnFunctions } from '../verify/own-functions.js';
import { ProfileFiles } from '../verify/profile-files.js';
import { MAX_COMBINATIONS, Search } from '../verify/search.js';
import { Trials, type Finding } from '../verify/trials.js';
import { Variables } from '../verify/variables.js';

/** The faults of the wiring do not matter here, so the application is not read again to put them into words. */
class ReadingTrials extends Trials {
  protected override findingsAfresh(): Promise<Finding[]> {
    return Promise.resolve([]);
  }
}

/** Values to try in the place of the made-up ones. */
export type Samples = readonly [name: string, value: unknown][];

/** Has verification call the application's own functions, starting from a configuration in which nothing is set. Gives what was not tried. */
export async function callFunctions(
  root: unknown,
  app: Application,
  functions: OwnFunctions,
  samples: Samples,
): Promise<string[]> {
  const environment = new Environment({
    config: new ConfigService(),
    service: 'stock',
    trees: () => [],
    profiles: app.options?.settings.profiles ?? {},
    findPackage: (name) => app.environmentLoader.packages.find(name),
  });
  const lists = [...groupBy(samples, ([name]) => name)].map(([name, given]): [string, unknown[]] => [
    name,
    [undefined, ...given.map(([, value]) => value)],
  ]);
  const options = { values: Object.fromEntries(lists) };
  const files = new ProfileFiles(environment, () => Promise.resolve(environment));
  const variables = new Variables(environment, options, { all: [], changing: () => [] }, (rule) =>
    functions.inputsOf(rule),
  );
  const search = new Search(
    new ReadingTrials(root, app, environment, variables, options, files, functions),
    variables,
    [],
  );
  try {
    await explore({ app, environment, functions, variables, search, never: [] });
  } catch (error) {
    return [
      `What functions read beyond this fault: ${redact(
        messageOf(error).split('\n')[0] as string,
        samples.map(([, value]) => value),
      )}`,
    ];
  }
  return [...search.oversized].map(
    (names) => `What is read under most combinations of ${names}: only the smallest ${MAX_COMBINATIONS} were tried.`,
  );
}
