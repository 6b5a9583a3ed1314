import type { DynamicModule, ModuleMetadata, Provider, Type } from '@nestjs/common';
import type { ConfigService } from '@nestjs/config';
import { DeclarationError } from '../errors.js';
import { NONE } from '../nest/metadata/metadata.js';
import { sharedByCopies } from '../package-copies.js';
import type { CandidateOptions } from './candidate-options.js';
import type { ConditionContext } from './context.js';
import type { Rule } from './rules.js';

// What stands in a module's lists in place of an ordinary entry.

type FactoryResult = Provider | Provider[] | ModuleMetadata | DynamicModule | false | null | undefined | void;

/** Decides providers, or a whole module's lists, from the configuration. */
export type ConditionalFactory = (
  config: ConfigService,
  context: ConditionContext,
) => FactoryResult | Promise<FactoryResult>;

/** A factory, or the function of an `importWhen`. */
export type Callback = (config: ConfigService, context: ConditionContext) => unknown;

/** A class is a function too, and the usual thing to give by mistake. */
export const isCallback = (value: unknown): value is Callback =>
  typeof value === 'function' && !/^class\b/.test(Function.prototype.toString.call(value));

/** What `when()` or `importWhen()` was given: a condition, and the entry or a function that gives it. */
interface Marker {
  readonly rule: Rule;
  readonly entry?: unknown;
  readonly callback?: Callback;
}

const markers = sharedByCopies('markers', () => new WeakMap<object, Marker>());

/** A string, because Nest 10 tells dynamic modules apart by their JSON. */
const CANDIDATE = 'nestjs-conditional.candidate';

/** Nest 10 would merge two dynamic modules that differ in nothing but a condition. */
export const uniqueId = (): string => Math.random().toString(36).slice(2);

/** A class, so that it fits any list. Wherever Nest gets to build it, the condition was about to be ignored. */
export function createMarker(call: string, marker: Marker): Type {
  class When {
    constructor() {
      throw misplacedMarker(`${call}(${marker.rule.description})`);
    }
  }
  // Nest 10 hashes a class by its name.
  const name = `${call}_${uniqueId()}`;
  Object.defineProperty(When, 'name', { value: name });
  markers.set(When, marker);
  return When;
}

export function misplacedMarker(site: string): DeclarationError {
  return new DeclarationError(
    `${site} has no effect here. It works in the imports, providers and controllers of a module, ` +
      'in an application whose root module imports ConditionalModule.forRoot().',
  );
}

export function markerOf(entry: unknown): Marker | undefined {
  return typeof entry === 'function' ? markers.get(entry) : undefined;
}

/** Takes off every layer of `when()`. */
export function unwrap(wrapped: unknown): { entry: unknown; rules: readonly Rule[]; callback?: Callback } {
  let rules: readonly Rule[] = NONE;
  let entry = wrapped;
  for (let marker = markerOf(entry); marker; marker = markerOf(entry)) {
    rules = rules.concat(marker.rule);
    if (marker.callback) return { entry, rules, callback: marker.callback };
    entry = marker.entry;
  }
  return { entry, rules };
}

export function withCandidateOptions<T extends object>(provider: T, options: CandidateOptions): T {
  return { ...provider, [CANDIDATE]: options };
}

export function candidateOptionsOf(provider: Provider): CandidateOptions | undefined {
  return typeof provider === 'object' ? (provider as { [CANDIDATE]?: CandidateOptions })[CANDIDATE] : undefined;
}
