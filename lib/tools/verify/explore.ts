import type { Application } from '../../boot/application.js';
import type { Rule } from '../../declarations/rules.js';
import { configuredOf, subjectsOf } from '../../graph/graph.js';
import type { Plan } from '../../plan/plan.js';
import { spells } from '../../properties/names/variable-names.js';
import { knownSetsOf } from './closed-sets.js';
import type { Dimension } from './combination.js';
import { ConfigurationEffects } from './configuration-effects.js';
import { Dimensions } from './dimensions.js';
import { interactingGroups } from './groups.js';
import { Interactions } from './interactions.js';
import { Search } from './search.js';
import { TrialRunner, type ReadAgain } from './trial-runner.js';
import type { TrialSetup } from './trial.js';
import type { UserFunctionRegistry } from './user-function-registry.js';

/** The state of a search that has ended. */
export interface Exploration {
  readonly dimensions: Dimensions;
  readonly trials: TrialRunner;
  readonly search: Search;
  readonly interactions: Interactions;
}

/** The listed dimensions that config loaders read. A loader may derive a key that a function reads from several of them. */
function listedForLoaders({ listed }: Dimensions, variablesRead: ReadonlySet<string>): Set<Dimension> {
  return new Set(listed.filter(({ name }) => [...variablesRead].some((variable) => spells(variable, name))));
}

/**
 * Searches the combinations of an application in rounds, until a round brings nothing new. More than one is needed because
 * a trial may show that a function reads other keys, that it gives more modules, or that a dimension changes a loaded value.
 */
export async function explore(
  app: Application,
  functions: UserFunctionRegistry,
  setup: TrialSetup,
  {
    never = [],
    readAgain,
    variablesRead,
  }: { never?: readonly Rule[]; readAgain?: ReadAgain; variablesRead?: ReadonlySet<string> } = {},
): Promise<Exploration> {
  const { graph } = app.reader;
  const { configured, options } = setup;
  const effects = new ConfigurationEffects();

  const dimensions = new Dimensions(configured, options, functions, effects);
  // A middleware may have custom conditions, which have to be known before the trial evaluates them.
  const addMiddleware = async (plan: Plan): Promise<boolean> => {
    const isChanged = (await app.addMiddleware?.(plan)) ?? false;
    if (isChanged) functions.searchAgain();
    return isChanged;
  };
  const trials = new TrialRunner({ ...app, addMiddleware }, { ...setup, effects }, functions, readAgain);
  const search = new Search(trials, dimensions, never, options.onProgress);

  const interactions = new Interactions(trials.probe);
  // Each of these counters only grows, so their sum stays the same exactly when a round has learnt nothing.
  const progress = (): number =>
    functions.all.reduce((sum, { version }) => sum + version, subjectsOf(graph).length + effects.version);
  let before: number;
  do {
    before = progress();
    const rules = subjectsOf(graph).flatMap((subject) => [
      ...subject.rules,
      ...configuredOf(subject).map(({ rule }) => rule),
    ]);
    dimensions.update([...never, ...rules], knownSetsOf(graph, functions, setup.unconditional));
    const ofFunctions: Set<Dimension>[] = [];
    for (const fn of functions.all) ofFunctions.push(...(await interactions.learn(fn, dimensions.ofFunction(fn))));
    const groups = [...interactingGroups(app, configured, dimensions), ...ofFunctions];
    if (variablesRead && functions.all.length > 0) groups.push(listedForLoaders(dimensions, variablesRead));
    await search.run(groups, interactions.limitOf);
  } while (progress() !== before);
  return { dimensions, trials, search, interactions };
}
