import { Conditional, Provides } from 'nestjs-conditional';
import { boot, classNamed, has } from '../setup.js';

const permutationsOf = (items) =>
  items.length < 2
    ? [items]
    : items.flatMap((item, index) => permutationsOf(items.toSpliced(index, 1)).map((rest) => [item, ...rest]));

/** Boots once for each order of the imports and providers. */
export function* bootsOf({ imports = [], providers = [], ...rest }: any) {
  for (const ordered of permutationsOf(imports))
    for (const listed of permutationsOf(providers)) yield () => boot({ ...rest, imports: ordered, providers: listed });
}

/** The names of those classes that are there. Throws unless every order gives the same. */
export async function onInEveryOrder(description, classes) {
  const results = new Set<string>();
  for (const start of bootsOf(description)) {
    const app = await start();
    results.add(JSON.stringify(classes.filter((type) => has(app, type)).map(({ name }) => name)));
  }
  if (results.size > 1) throw new Error(`The order matters: ${[...results].join(' or ')}`);
  return JSON.parse([...results][0]);
}

export const onlyIf = (name, condition, ...decorators) => classNamed(name, Conditional(condition), ...decorators);
export const providing = (token, name, ...decorators) => classNamed(name, Provides(token), ...decorators);
