import type { DynamicModule } from '@nestjs/common';
import { install } from '../../boot/install.js';
import { at, checkOptions } from '../../declarations/checks.js';
import { dynamicModuleOf, type ConditionalMembers } from '../../declarations/module-call.js';
import type { BuiltInCondition } from '../conditions/condition.js';
import { applicationDirectory } from './application-directory.js';
import { onVariable, type VariableTest } from './on-variable.js';
import { checkRootOptions, MEMBERS, rootCallOf, type ConditionalModuleOptions } from './options.js';
import { when, type ModuleEntry } from './when.js';

/** Lets an application wire itself from its configuration. */
export class ConditionalModule {
  /**
   * Turns conditions on for the whole application. It is global, and exports all that it provides.
   *
   * @example
   * imports: [ConfigModule.forRoot({ isGlobal: true }), ConditionalModule.forRoot({ providers: [StorageConfig] })]
   */
  static forRoot(options: ConditionalModuleOptions = {}): DynamicModule {
    install();
    const name = 'ConditionalModule.forRoot()';
    at(name, () => checkRootOptions(options));
    const directory = applicationDirectory(Reflect.get(ConditionalModule, 'forRoot'));
    return dynamicModuleOf(ConditionalModule, rootCallOf(name, options, directory));
  }

  /** Creates a module whose members are exported only to the module that imports it. */
  static forFeature(members: ConditionalMembers): DynamicModule {
    install();
    const name = 'ConditionalModule.forFeature()';
    at(name, () => checkOptions(members, MEMBERS));
    return dynamicModuleOf(ConditionalModule, { name, members });
  }

  /**
   * Replaces the method of the same name in `@nestjs/config`. If the condition is the name of a variable, it holds
   * unless the variable is "false". If it is a function, the function receives `process.env`. The options are accepted
   * for compatibility and have no effect.
   */
  static registerWhen(
    module: ModuleEntry,
    condition: VariableTest | BuiltInCondition,
    _options?: { timeout?: number; debug?: boolean },
  ): Promise<DynamicModule> {
    const isStock = typeof condition === 'string' || typeof condition === 'function';
    const members = { imports: [when(isStock ? onVariable(condition) : condition, module)] };
    return Promise.resolve(
      dynamicModuleOf(ConditionalModule, { name: 'ConditionalModule.registerWhen()', members, standalone: isStock }),
    );
  }
}
