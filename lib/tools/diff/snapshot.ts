import type { Type } from '@nestjs/common';
import { createHash } from 'node:crypto';
import type { Analysis } from '../../boot/analyze.js';
import type { ViewPlan } from '../../boot/views/plan-views.js';
import { nameOf, type Token } from '../../declarations/tokens.js';
import type { ReportEntry } from '../../diagnostics/report/condition-report.js';
import { liveMethodsIn, type LiveMethod } from '../../diagnostics/report/idle-handlers.js';
import { ReportState } from '../../diagnostics/report/plan-report.js';
import { gaveLine, readLine } from '../../diagnostics/report/user-code.js';
import {
  describe,
  moduleOf,
  nameOfSubject,
  subjectsOf,
  type Graph,
  type Member,
  type Subject,
} from '../../graph/graph.js';
import type { Handler } from '../../nest/methods/handlers.js';
import { askersIn } from '../../plan/wiring/consumers.js';
import type { Resolution, Wiring } from '../../plan/wiring/wiring.js';
import { redact } from '../../properties/values/redaction.js';
import { fingerprintOf, scalarsIn } from '../../properties/values/tree.js';
import { textOf } from '../../properties/values/values.js';
import { withoutRandomParts } from '../random-names.js';
import { renamed } from './made-up-names.js';

/** A subject of the plan, which is on or off. */
export interface Part extends Pick<ReportEntry, 'name' | 'kind' | 'module' | 'active'> {
  /**
   * An identifier that is the same in every process that loads the application. Parts that cannot be told apart share
   * one.
   */
  readonly key: string;
  /**
   * The key of the part that brings this one in. It explains why this part is missing from a plan that never loaded it.
   */
  readonly parent?: string;
  readonly isImport: boolean;
  readonly reasons: readonly string[];
}

export interface Winner {
  readonly token: string;
  /** The consumer. It is absent for the choice that `app.get` makes. */
  readonly consumer?: string;
  readonly winner: string | null;
}

/** One key that the `@Configured` of a class or a method has read. */
export interface ConfiguredRead extends Pick<Part, 'name' | 'module'> {
  readonly key: string;
  /** A digest of the value, which is compared and never shown. */
  readonly digest: string;
}

export interface LiveHandler extends Pick<Handler, 'kind' | 'route'> {
  /** The route without the values of the configuration, if `@Configured` may have put one into it. */
  readonly redactedRoute?: string;
  /** The name, as `Class.method`. */
  readonly name: string;
  readonly module: string;
}

/** One plan as plain data, to be compared with that of another process. */
export interface Snapshot {
  readonly parts: readonly Part[];
  readonly winners: readonly Winner[];
  readonly handlers: readonly LiveHandler[];
  readonly configured: readonly ConfiguredRead[];
  readonly warnings: readonly string[];
  /** The names that a package may have made up: the tokens that are no classes, and the names with a digit. */
  readonly doubtfulNames: readonly string[];
}

const descriptionsOf = ({ rules }: Subject): string[] => rules.map(({ description }) => description);

/** Returns a provider's name, together with the class or the token behind it. */
function labelOf({ name, provider }: Member): string {
  const { useClass, useExisting } = (typeof provider === 'object' ? provider : {}) as Record<string, Token | undefined>;
  const target = useClass ?? useExisting;
  return target === undefined || name.includes(nameOf(target)) ? name : `${name} as ${nameOf(target)}`;
}

function partKey(subject: Subject): string {
  // Two forms of one dynamic module are told apart by the conditions on their imports.
  if (subject.kind === 'module')
    return [subject.name, ...(subject.identity.dynamicMetadata ? subject.importers.flatMap(descriptionsOf) : [])].join(
      '\0',
    );
  const rules = descriptionsOf(subject);
  // An importWhen has its module's name only once it is loaded.
  const importName = rules.length > 0 ? '' : nameOfSubject(subject);
  const name = subject.kind === 'import' ? importName : labelOf(subject);
  return [partKey(subject.owner ?? subject.module), subject.kind, name, ...rules].join('\0');
}

function partOf(subject: Subject, view: ReportState): Part {
  const { name, kind, module, active, outcomes, reads = [], gave } = view.entryOf(subject);
  const parent = subject.kind === 'module' ? subject.importers.find(view.plan.isOn) : (subject.owner ?? subject.module);
  const decisive = outcomes.filter(({ matched }) => matched === active).map(({ message }) => message);
  return {
    key: partKey(subject),
    parent: parent && partKey(parent),
    name: subject.kind === 'module' || subject.kind === 'import' ? name : labelOf(subject),
    kind,
    module,
    active,
    isImport: subject.kind === 'import',
    reasons: [...decisive, ...reads.map(readLine), ...(gave ? [gaveLine(gave)] : [])],
  };
}

function winnerOf(resolution: Resolution): string | null {
  if (resolution.kind === 'list') return `[${resolution.members.map(labelOf).join(', ')}]`;
  if (resolution.kind !== 'one') return null;
  const { member } = resolution;
  // Factories and values of one token have no names of their own.
  const conditions = labelOf(member) === nameOf(member.token) && !member.type ? descriptionsOf(member) : [];
  return `${labelOf(member)} (${[`in ${member.module.name}`, ...conditions].join(', ')})`;
}

function winnersIn(wiring: Wiring): Winner[] {
  const winners: Winner[] = [];
  for (const [token, registrations] of wiring.graph.registrations) {
    if (registrations.some(({ explicit }) => explicit))
      winners.push({ token: nameOf(token), winner: winnerOf(wiring.resolveAnywhere(token)) });
  }
  for (const { consumer, token } of askersIn(wiring)) {
    const winner = winnerOf(wiring.resolve(moduleOf(consumer), token, consumer));
    winners.push({ token: nameOf(token), consumer: describe(consumer), winner });
  }
  return winners;
}

function handlersIn({ wiring, views }: Analysis): LiveHandler[] {
  const secrets = views.calls.flatMap(({ log }) => log.secrets());
  const canRun = ({ kind, whyIdle }: LiveMethod): boolean => kind !== 'hook' && !whyIdle;
  return liveMethodsIn(wiring, views.seenClassOf)
    .filter(canRun)
    .map(({ kind, route, name, consumer }) => {
      const module = moduleOf(consumer);
      const isConfigured = views.viewsIn(module)?.get(consumer.type as Type)?.replacesClass;
      const redactedRoute = route !== undefined && isConfigured ? redactRoute(route, secrets) : undefined;
      return { kind, route, redactedRoute, name, module: module.name };
    });
}

function doubtfulNamesIn(graph: Graph): string[] {
  const tokens = [...graph.registrations.keys()].filter((token) => typeof token !== 'function').map(nameOf);
  return [
    ...new Set([
      ...tokens,
      ...subjectsOf(graph)
        .map(nameOfSubject)
        .filter((name) => /\d/.test(name)),
    ]),
  ];
}

/** Removes values from a route. A path loses the slashes at its ends when it becomes a part of a route. */
const redactRoute = (route: string, values: readonly unknown[]): string =>
  redact(
    route,
    scalarsIn(values).map((value) => textOf(value)?.replace(/^\/+|\/+$/g, '')),
  );

function configuredReadsIn({ calls }: ViewPlan): ConfiguredRead[] {
  return calls.flatMap(({ subject, log }) =>
    log.keys().map(({ name: key, value }) => ({
      name: subject.name,
      module: subject.module.name,
      key,
      digest: createHash('sha256').update(fingerprintOf(value)).digest('hex'),
    })),
  );
}

export function snapshotOf(analysis: Analysis): Snapshot {
  const { wiring, environment, warnings, views } = analysis;
  const view = new ReportState([{ wiring, environment }]);
  const snapshot = {
    parts: subjectsOf(wiring.graph).map((subject) => partOf(subject, view)),
    winners: winnersIn(wiring),
    handlers: handlersIn(analysis),
    configured: configuredReadsIn(views),
    warnings: warnings.flatMap(({ message, isIgnored }) => (isIgnored ? [] : message)),
    doubtfulNames: doubtfulNamesIn(wiring.graph),
  };
  return renamed(snapshot, withoutRandomParts);
}
