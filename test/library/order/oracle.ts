import { isComposite, looksAtGraph } from './random-applications.js';

/*
 * What a described application should come to, by trying every assignment. It shares no code and no method with the
 * planner, and takes exponential time. An assignment is the list of conditional things whose conditions are granted.
 */

const subsetsOf = (items) => items.reduce((sets, item) => [...sets, ...sets.map((set) => [...set, item])], [[]]);
const without = (list, others) => list.filter((item) => !others.includes(item));

const placeOf = (thing) => thing.module ?? thing.from ?? thing.name;
const namesIn = ({ live, on }): string[] => [...live, ...on.map(({ name }) => name)];

function closure(start, next) {
  const found = new Set<any>(start);
  for (const item of found) for (const other of next(item)) found.add(other);
  return [...found];
}

/** A plain provider hides, in its own module, those from outside. */
const unshadowed = (candidates, place, shadows = candidates) =>
  shadows.some(({ plain, module }) => plain && module === place)
    ? candidates.filter(({ module }) => module === place)
    : candidates;

export function winnerOf(candidates) {
  const primaries = candidates.filter(({ mark }) => mark === 'primary');
  const regular = candidates.filter(({ mark }) => mark !== 'fallback');
  return [candidates, primaries, regular].find((list) => list.length === 1)?.[0];
}

export function oracle({ modules, imports, providers }, config) {
  const moduleNamed = (name) => modules.find((module) => module.name === name);
  const conditional = [...modules, ...imports, ...providers].filter(({ condition }) => condition);
  const open = conditional.filter(({ condition }) => looksAtGraph(condition));

  const worlds = new Map();
  function worldOf(granted) {
    const key = granted.reduce((bits, thing) => bits | (1 << conditional.indexOf(thing)), 0);
    if (!worlds.has(key)) worlds.set(key, explore([...granted]));
    return worlds.get(key);
  }

  function explore(granted) {
    const passes = (thing) => !thing.condition || granted.includes(thing);
    const linksOf = (name) =>
      imports.filter((link) => link.from === name && passes(link) && passes(moduleNamed(link.to)));
    const live = closure(['M0'], (name) => linksOf(name).map(({ to }) => to));
    const on = providers.filter((provider) => passes(provider) && live.includes(provider.module));
    return { live, on, linksOf, passes };
  }

  function visibleFrom(place, token, { live, on, linksOf }) {
    const direct = [...linksOf(place).map(({ to }) => to), ...live.filter((name) => moduleNamed(name).global)];
    const reached = closure(direct, (name) => linksOf(name).flatMap(({ to, reexported }) => (reexported ? [to] : [])));
    const isExported = (name) => reached.includes(name) && moduleNamed(name).exports.includes(token);
    return on.filter(({ token: own, module }) => own === token && (module === place || isExported(module)));
  }

  /** "Another provider" is one that the application would have without this thing, and that is not its product. */
  const othersOf = (token, thing, granted) =>
    visibleFrom(placeOf(thing), token, worldOf(without(granted, [thing]))).filter(({ module }) => module !== thing.to);

  /** What a condition needs must be in `present`; what it needs to be missing must not be in `feared`. */
  function holds([kind, ...parts]: any, thing?, present?, feared?) {
    const [first] = parts;
    if (kind === 'not') return !holds(first, thing, feared, present);
    if (kind === 'any') return parts.some((part) => holds(part, thing, present, feared));
    if (kind === 'all') return parts.every((part) => holds(part, thing, present, feared));
    if (kind === 'property') return config[first] === true;
    if (kind === 'module' || kind === 'class') return first !== thing.name && namesIn(worldOf(present)).includes(first);
    if (kind === 'missing') return othersOf(first, thing, feared).length === 0;
    if (kind === 'provider') return othersOf(first, thing, present).length > 0;
    const [sure, possible] = [present, feared].map((granted) => othersOf(first, thing, granted));
    const rivals = unshadowed(possible, placeOf(thing), sure);
    const contenders = unshadowed(sure, placeOf(thing), possible);
    for (const mark of ['primary', undefined, 'fallback']) {
      if (rivals.filter((rival) => rival.mark === mark).length > 1) return false;
      if (contenders.some((contender) => contender.mark === mark)) return true;
    }
    return false;
  }

  function isReached(thing, granted) {
    const { live, passes } = worldOf(granted);
    return modules.includes(thing)
      ? imports.some((link) => link.to === thing.name && passes(link) && live.includes(link.from))
      : live.includes(placeOf(thing));
  }

  const deserves = (thing, present, feared = present) =>
    isReached(thing, present) && holds(thing.condition, thing, present, feared);

  /** Which of the undecided things change what this one looks at. */
  function needsOf(thing, undecided, granted) {
    const everything = [...granted, ...undecided];
    if (!deserves(thing, everything, granted)) return [];
    const openLeavesOf = (condition) => {
      if (holds(condition, thing, granted, everything) || !holds(condition, thing, everything, granted)) return [];
      return isComposite(condition) ? condition.slice(1).flatMap(openLeavesOf) : [condition];
    };
    const leaves = openLeavesOf(thing.condition);
    const views = subsetsOf(undecided).map((chosen) => {
      const assignment = [...granted, ...chosen];
      const seen = leaves.map(([kind, first]) =>
        kind === 'module' || kind === 'class'
          ? holds([kind, first], thing, assignment)
          : othersOf(first, thing, assignment).map(({ name }) => name),
      );
      return JSON.stringify([isReached(thing, assignment), seen]);
    });
    return undecided.filter((_, bit) => views.some((view, at) => view !== views[at ^ (1 << bit)]));
  }

  /** The groups of undecided things that depend on each other and on nothing else. */
  function firstGroups(undecided, granted) {
    const needs = new Map(undecided.map((thing) => [thing, needsOf(thing, undecided, granted)]));
    const below = (thing) => closure([thing], (other) => needs.get(other));
    return undecided.map(below).filter((group) => group.every((thing) => below(thing).length === group.length));
  }

  function settle(group, granted) {
    const isExact = (chosen) =>
      group.every((thing) => chosen.includes(thing) === deserves(thing, [...granted, ...chosen]));
    const carriesItself = (part, chosen) =>
      part.length > 0 &&
      !part.some((thing) => deserves(thing, [...granted, ...without(chosen, part)], [...granted, ...chosen]));
    const solutions = subsetsOf(group).filter(
      (chosen) => isExact(chosen) && !subsetsOf(chosen).some((part) => carriesItself(part, chosen)),
    );
    if (solutions.length === 0) return { fault: 'contradiction' };
    const isDefault = (thing) =>
      subsetsOf(group).some(
        (chosen) =>
          deserves(thing, [...granted, ...chosen], granted) &&
          !deserves(thing, [...granted, ...chosen], [...granted, ...group]),
      );
    const rankOf = ({ order, to, module }) => order ?? moduleNamed(to ?? module)?.order ?? Infinity;
    const bestRank = (things) => Math.min(...things.filter(isDefault).map(rankOf));
    const beats = (one, other) => bestRank(without(one, other)) < bestRank(without(other, one));
    const best = solutions.find((one) => solutions.every((other) => other === one || beats(one, other)));
    return best ? { best, ranked: solutions.length > 1 } : { fault: 'tie' };
  }

  const granted = without(conditional, open).filter(({ condition }) => holds(condition));
  let ranked = false;
  for (let undecided = open; undecided.length > 0;) {
    const results = firstGroups(undecided, granted).map((group) => ({ group, ...settle(group, granted) }));
    const settled = results.filter(({ best }) => best);
    if (settled.length === 0) return { faults: results.map(({ fault }) => fault) };
    granted.push(...settled.flatMap(({ best }) => best));
    ranked ||= settled.some((result) => result.ranked);
    undecided = without(
      undecided,
      settled.flatMap(({ group }) => group),
    );
  }
  const world = worldOf(granted);
  return {
    ranked,
    on: namesIn(world).sort(),
    candidatesFor: (token, place) => unshadowed(visibleFrom(place, token, world), place),
  };
}
