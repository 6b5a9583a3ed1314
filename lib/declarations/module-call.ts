import { forwardRef, type DynamicModule, type ModuleMetadata, type Type } from '@nestjs/common';
import type { AsyncOptions } from '../async/async-executor.js';
import { SeamError } from '../errors.js';
import type { OverriddenValues } from '../properties/overrides/environment-overrides.js';
import type { ProfileOptions } from '../properties/profiles/profiles.js';
import { uniqueId, type ConditionalFactory } from './entries.js';
import type { Token } from './tokens.js';

/** What `forRoot` and `forFeature` hold. All that is on is exported. */
export interface ConditionalMembers extends Pick<ModuleMetadata, 'imports' | 'providers' | 'controllers'> {
  /** Functions of the configuration that give more members. */
  factories?: ConditionalFactory[];
}

/** The options of `forRoot` that hold for the whole application. */
export interface Settings {
  readonly profiles?: ProfileOptions;
  readonly exclude?: readonly Type[];
  readonly discoverAutoConfigurations?: boolean;
  readonly async?: AsyncOptions;
  readonly debug?: boolean;
  readonly strict?: boolean;
}

/** What the context runner adds to a boot. */
export interface RunnerOptions {
  readonly overridden: OverriddenValues;
  /** The tokens of overrides that must hit something. */
  readonly requiredOverrides: readonly Token[];
  /** Is handed the `ConditionReport` as soon as there is one, so that a failed start has it too. */
  onReport(report: object): void;
}

/** What a call of `forRoot` has beyond members. */
export interface ForRootOptions {
  readonly settings: Settings;
  /** Where packages are looked for from. */
  readonly directory: string;
  readonly runner?: RunnerOptions;
}

/** What one call of `forRoot`, `forFeature` or `registerWhen` was given. */
export interface ModuleCall {
  readonly name: string;
  readonly members: ConditionalMembers;
  readonly forRoot?: ForRootOptions;
  /** Works without `forRoot`. */
  readonly standalone?: boolean;
}

const CALL = Symbol.for('nestjs-conditional.call');

/** The module that a call returns. Its members are hidden from Nest, and a scan without a plan is stopped at its exports. */
export function dynamicModuleOf(module: Type, call: ModuleCall): DynamicModule {
  const trip = (): never => {
    throw new SeamError(
      `${call.name} was scanned by Nest without a plan, so conditions would be ignored. The possible causes:\n` +
        '  - ConditionalModule.forRoot() is missing, or was first called after Nest began its scan, as in a file that a promise loads: import it in the root module.\n' +
        '  - There is a second copy of @nestjs/core: "npm ls @nestjs/core" must show one.\n' +
        '  - This version of @nestjs/core boots in a way that nestjs-conditional does not know: upgrade nestjs-conditional.',
    );
  };
  // Early Nest 10 does not follow a forwardRef here, but reads `provide`.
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
