import type { Application } from '../../boot/application.js';
import { emptyPlan } from '../../boot/steps.js';
import type { Rule } from '../../declarations/rules.js';
import { subjectsOf } from '../../graph/graph.js';
import { Evaluations } from '../../plan/evaluations.js';
import type { Environment } from '../../properties/environment.js';
import { interactingGroups } from './groups.js';
import type { OwnFunctions } from './own-functions.js';
import type { Search } from './search.js';
import type { Variables } from './variables.js';

interface Exploration {
  readonly app: Application;
  readonly environment: Environment;
  readonly functions: OwnFunctions;
  readonly variables: Variables;
  readonly search: Search;
  readonly never: readonly Rule[];
}

/** Searches until nothing new turns up: a combination may call a function that reads other keys, or gives more modules. */
export async function explore({ app, environment, functions, variables, search, never }: Exploration): Promise<void> {
  const { graph } = app.reader;
  const knowledge = (): number => {
    functions.adopt();
    return functions.all.reduce((sum, { version }) => sum + version, subjectsOf(graph).length);
  };
  for (let known = -1; known !== (known = knowledge());) {
    variables.learn([...never, ...subjectsOf(graph).flatMap(({ rules }) => rules)]);
    await search.run(interactingGroups(emptyPlan(app, new Evaluations(environment)), variables));
  }
}
