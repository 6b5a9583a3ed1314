import type { Application } from '../../boot/application.js';
import { wireUnconditionalPart } from '../../boot/planning.js';
import { groupBy } from '../../collections.js';
import { summaryOfError } from '../../diagnostics/errors/failures.js';
import { redact } from '../../properties/values/redaction.js';
import { VariableDerivation } from '../variable-derivation.js';
import { Coverage } from '../verify/coverage.js';
import { explore } from '../verify/explore.js';
import { MAX_COMBINATIONS } from '../verify/search.js';
import type { UserFunctionRegistry } from '../verify/user-function-registry.js';

/** Values to try in the place of the made-up ones. They come from `--set`. */
export type Samples = readonly [name: string, value: unknown][];

/**
 * Has verification call the application's user functions, starting from a configuration in which nothing is set. No
 * config loader runs, and the problems are ignored. Gives a line for each thing that was not tried.
 */
export async function callFunctions(
  app: Application,
  functions: UserFunctionRegistry,
  samples: Samples,
): Promise<string[]> {
  const configured = app.environmentLoader.environmentOver({});
  const lists = [...groupBy(samples, ([name]) => name)].map(([name, given]): [string, unknown[]] => [
    name,
    [undefined, ...given.map(([, value]) => value)],
  ]);
  try {
    const { search, interactions } = await explore(app, functions, {
      options: { values: Object.fromEntries(lists) },
      configured,
      unconditional: await wireUnconditionalPart(app),
      load: () => Promise.resolve({ identity: configured, environment: configured }),
      derivation: VariableDerivation.NONE,
      coverage: new Coverage(),
    });
    return [
      ...interactions.lines().map((line) => `${line}.`),
      ...[...search.oversized].map(
        (names) =>
          `What is read under most combinations of ${names}: only the smallest ${MAX_COMBINATIONS} were tried.`,
      ),
    ];
  } catch (error) {
    const values = samples.map(([, value]) => value);
    return [`What functions read beyond this fault: ${summaryOfError(error, (text) => redact(text, values))}`];
  }
}
