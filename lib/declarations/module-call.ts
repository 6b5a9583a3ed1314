import { forwardRef, type DynamicModule, type ModuleMetadata, type Type } from '@nestjs/common';
import type { AsyncOptions } from '../async/async-executor.js';
import { SeamError } from '../errors.js';
import type { OverriddenValues } from '../properties/overrides/environment-overrides.js';
import type { ProfileOptions } from '../properties/profiles/profiles.js';
import type { AllowedValue } from '../properties/values/closed-set.js';
import { uniqueId, type ConditionalFactory } from './entries.js';
import type { Token } from './tokens.js';

/** The members of `forRoot` and `forFeature`. Every member that is on is exported. */
export interface ConditionalMembers extends Pick<ModuleMetadata, 'imports' | 'providers' | 'controllers'> {
  /** Functions that read the configuration and return more members. */
  factories?: ConditionalFactory[];
  /** The only values that each of these properties may have. Any other value stops the start. */
  oneOf?: Readonly<Record<string, readonly AllowedValue[]>>;
}

/** The options of `forRoot` that hold for the whole application. */
export interface Settings {
  readonly profiles?: ProfileOptions;
  readonly exclude?: readonly Type[];
  readonly discoverAutoConfigurations?: boolean;
  readonly async?: AsyncOptions;
  readonly debug?: boolean;
  readonly strict?: boolean;
  readonly ignoreWarnings?: readonly string[];
}

/** The options that the context runner adds to a boot. */
export interface RunnerOptions {
  readonly overridden: OverriddenValues;
  /** The tokens of the overrides that must replace an existing provider or enhancer. */
  readonly requiredOverrides: readonly Token[];
  /**
   * Receives the `ConditionReport` as soon as one exists, so that the report is also available after a failed start.
   */
  onReport(report: object): void;
}

/** The options of a `forRoot` call other than its members. */
export interface ForRootOptions {
  readonly settings: Settings;
  /** The directory from which packages are resolved. */
  readonly directory: string;
  readonly runner?: RunnerOptions;
}

/** The arguments of one call of `forRoot`, `forFeature` or `registerWhen`. */
export interface ModuleCall {
  readonly name: string;
  readonly members: ConditionalMembers;
  readonly forRoot?: ForRootOptions;
  /** Whether the module works in an application that does not call `forRoot`. */
  readonly standalone?: boolean;
}

const CALL = Symbol.for('nestjs-conditional.call');

/**
 * Creates the dynamic module that a call returns. Its members are hidden from Nest until a plan has decided them. Its
 * `exports` hold a tripwire, which stops a scan that runs without a plan.
 */
export function dynamicModuleOf(module: Type, call: ModuleCall): DynamicModule {
  const trip = (): never => {
    throw new SeamError(
      `${call.name} was scanned by Nest without a plan, so conditions would be ignored. The possible causes:\n` +
        '  - ConditionalModule.forRoot() is missing, or was first called after Nest began its scan, as in a file that a promise loads: import it in the root module.\n' +
        '  - There is a second copy of @nestjs/core: "npm ls @nestjs/core" must show one.\n' +
        '  - This version of @nestjs/core boots in a way that nestjs-conditional does not know: upgrade nestjs-conditional.',
    );
  };
  // Early versions of Nest 10 do not follow a forwardRef here, but they read `provide`.
  const tripwire = Object.defineProperty(forwardRef(trip), 'provide', { get: trip });
  const definition = {
    module,
    global: call.forRoot !== undefined,
    exports: [tripwire],
    id: uniqueId(),
    [CALL]: call,
  };
  return definition;
}

export function moduleCallOf(metadata: object | undefined): ModuleCall | undefined {
  return (metadata as { [CALL]?: ModuleCall } | undefined)?.[CALL];
}
