import { forwardRef, type DynamicModule, type ModuleMetadata, type Type } from '@nestjs/common';
import { SeamError } from '../errors.js';
import { uniqueId, type ConditionalFactory } from './entries.js';

/** What `forRoot` and `forFeature` hold. All that is on is exported. */
export interface ConditionalMembers extends Pick<ModuleMetadata, 'imports' | 'providers' | 'controllers'> {
  /** Functions of the configuration that give more members. */
  factories?: ConditionalFactory[];
}

/** The content of one call on `ConditionalModule`. */
export interface Bundle<Root = unknown> {
  readonly name: string;
  readonly members: ConditionalMembers;
  /** Set by `forRoot`: settings, which only the boot understands. */
  readonly root?: Root;
  /** It stands around the application, and so does not pass on what its imports export. */
  readonly wraps?: boolean;
  /** Works without `forRoot`. */
  readonly standalone?: boolean;
}

const BUNDLE = Symbol.for('nestjs-conditional.bundle');

/** The members are hidden from Nest, and an unplanned scan that reaches the exports is stopped there. */
export function bundleModule(module: Type, bundle: Bundle): DynamicModule {
  const trip = (): never => {
    throw new SeamError(
      `${bundle.name} was scanned by Nest without a plan, so conditions would be ignored. The possible causes:\n` +
        '  - ConditionalModule.forRoot() is missing, or is reached only through a promise or a lazy module: import it in the root module.\n' +
        '  - There is a second copy of @nestjs/core: "npm ls @nestjs/core" must show one.\n' +
        '  - This version of @nestjs/core boots in a way that nestjs-conditional does not know: upgrade nestjs-conditional.',
    );
  };
  // Early Nest 10 does not follow a forwardRef here, but reads `provide`.
  const tripwire = Object.defineProperty(forwardRef(trip), 'provide', { get: trip });
  const definition = {
    module,
    global: bundle.root !== undefined,
    exports: [tripwire],
    id: uniqueId(),
    [BUNDLE]: bundle,
  };
  return definition;
}

export function bundleOf(metadata: object | undefined): Bundle | undefined {
  return (metadata as { [BUNDLE]?: Bundle } | undefined)?.[BUNDLE];
}
