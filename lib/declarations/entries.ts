import type { DynamicModule, ModuleMetadata, Provider, Type } from '@nestjs/common';
import type { ConfigService } from '@nestjs/config';
import { DeclarationError } from '../errors.js';
import { NONE } from '../nest/metadata/metadata.js';
import { sharedByCopies } from '../package-copies.js';
import type { CandidateOptions } from './candidate-options.js';
import type { ConditionContext } from './context.js';
import type { Rule } from './rules.js';

// This file defines the special entries that stand in a module's lists in place of ordinary providers and imports.

type FactoryResult = Provider | Provider[] | ModuleMetadata | DynamicModule | false | null | undefined | void;

/** A function that reads the configuration and returns providers, or the lists of a whole module. */
export type ConditionalFactory = (
  config: ConfigService,
  context: ConditionContext,
) => FactoryResult | Promise<FactoryResult>;

/** A factory, or the function of an `importWhen`. */
export type Callback = (config: ConfigService, context: ConditionContext) => unknown;

/** Whether a value is a function and not a class. Passing a class instead of a callback is a common mistake. */
export const isCallback = (value: unknown): value is Callback =>
  typeof value === 'function' && !/^class\b/.test(Function.prototype.toString.call(value));

/** The arguments of `when()` or `importWhen()`: a condition, and either the entry or a function that returns it. */
interface Marker {
  readonly rule: Rule;
  readonly entry?: unknown;
  readonly callback?: Callback;
}

const markers = sharedByCopies('markers', () => new WeakMap<object, Marker>());

/** This key is a string and not a symbol, because Nest 10 tells dynamic modules apart by their JSON. */
const CANDIDATE = 'nestjs-conditional.candidate';

/**
 * Returns a new id for a marker. Without one, Nest 10 would merge two dynamic modules that differ only in a condition.
 */
export const uniqueId = (): string => Math.random().toString(36).slice(2);

/**
 * Creates the placeholder that `when()` returns. It is a class, so that it fits into any of Nest's lists. If Nest ever
 * constructs it, the condition was about to be ignored, so its constructor throws.
 */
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

/** Removes every layer of `when()` from an entry. */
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
