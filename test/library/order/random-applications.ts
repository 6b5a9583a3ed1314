import fc from 'fast-check';

/*
 * An application as plain data: { modules, imports, providers }, of which modules[0] is the root. Each of them has
 * a name and may have a condition, which is a list such as ['not', ['provider', 'A']].
 */

export const TOKENS = ['A', 'B', 'C'];

export const isComposite = ([kind]: any) => ['not', 'any', 'all'].includes(kind);
export const looksAtGraph = (condition) =>
  isComposite(condition)
    ? condition.slice(1).some(looksAtGraph)
    : !['property', 'unset', 'profile'].includes(condition[0]);

const weighted = (...choices) => fc.oneof(...choices.map(([weight, arbitrary]) => ({ weight, arbitrary })));
const sometimes = (tenths, arbitrary, otherwise?) =>
  weighted([10 - tenths, fc.constant(otherwise)], [tenths, arbitrary]);
const chance = (tenths) => sometimes(tenths, fc.constant(true), false);
const tagged = (tag, ...parts) => fc.tuple(fc.constant(tag), ...parts);

const anIndex = fc.nat(11);

/** Conditions on the graph, mixed with the given ones on the environment in the proportion `weight` to 10. */
function conditions(token, environment, weight) {
  const leaf = weighted(
    [weight, environment],
    [2, tagged('provider', token)],
    [5, tagged('missing', token)],
    [1, tagged('single', token)],
    [1, tagged('module', anIndex)],
    [1, tagged('class', anIndex)],
  );
  const over = (part) =>
    weighted([6, part], [1, tagged('not', part)], [1, tagged('any', part, part)], [1, tagged('all', part, part)]);
  return over(over(leaf));
}

function assemble({ modules: [root, ...others], extraImports, providers }): any {
  const modules = [{ ...root, global: false, condition: undefined }, ...others];
  const moduleAt = (index) => `M${index % modules.length}`;
  const resolve = (condition) => {
    if (!condition) return undefined;
    const [kind, ...parts] = condition;
    if (kind === 'module') return [kind, moduleAt(parts[0])];
    if (kind === 'class') {
      const index = parts[0] % providers.length;
      return providers[index].plain ? ['provider', providers[index].token] : [kind, `P${index}`];
    }
    return isComposite(condition) ? [kind, ...parts.map(resolve)] : condition;
  };
  const isFirst = (key) => (item, index, all) => all.findIndex((other) => key(other) === key(item)) === index;
  // What a module sees through an import that waits for the module's own decision is left open by the rules.
  const waitsForItself = ({ from, condition }) =>
    [condition, modules[from % modules.length].condition].every((own) => own && looksAtGraph(own));
  const imports = [
    ...others.map(({ link }, index) => ({ ...link, from: link.from % (index + 1), to: index + 1 })),
    ...extraImports,
  ]
    .map((link) => (waitsForItself(link) ? { ...link, condition: undefined } : link))
    .map((link) => ({ ...link, from: moduleAt(link.from), to: moduleAt(link.to) }))
    .map((link) => ({ ...link, name: `${link.from}>${link.to}`, condition: resolve(link.condition) }))
    .filter(({ from, to }) => from !== to && to !== 'M0')
    .filter(isFirst(({ name }) => name));
  return {
    modules: modules.map(({ global, exports, condition, order }, index) => ({
      name: `M${index}`,
      global,
      exports,
      order: condition && order,
      condition: resolve(condition),
    })),
    imports,
    providers: providers
      .map((provider, index) => ({
        ...provider,
        ...(provider.plain && { mark: undefined, order: undefined }),
        name: `P${index}`,
        module: moduleAt(provider.module),
        condition: resolve(provider.condition),
      }))
      // Of two plain providers of one token in one module, Nest itself keeps the last.
      .filter(isFirst(({ name, plain, module, token }) => (plain ? `${module} ${token}` : name))),
  };
}

export function applications({ tokens = TOKENS, environment, weight, maxModules, maxProviders, needy = 0 }) {
  const token = fc.constantFrom(...tokens);
  const condition = conditions(token, environment, weight);
  const order = sometimes(5, fc.integer({ min: 1, max: 3 }));
  const link = fc.record({ from: anIndex, to: anIndex, reexported: chance(4), condition: sometimes(3, condition) });
  const module = fc.record({
    link,
    global: chance(3),
    exports: weighted([3, fc.constant(TOKENS)], [1, fc.subarray(TOKENS)]),
    condition: sometimes(3, condition),
    order,
  });
  const provider = fc.record({
    module: anIndex,
    token,
    plain: chance(1),
    mark: sometimes(4, fc.constantFrom('primary', 'fallback')),
    order,
    condition: sometimes(9, condition),
    need: sometimes(needy, fc.record({ token, optional: chance(3) })),
  });
  return fc
    .record({
      modules: fc.array(module, { minLength: 1, maxLength: maxModules, size: 'max' }),
      extraImports: fc.array(link, { maxLength: 3, size: 'max' }),
      providers: fc.array(provider, { minLength: 3, maxLength: maxProviders, size: 'max' }),
    })
    .map(assemble);
}
