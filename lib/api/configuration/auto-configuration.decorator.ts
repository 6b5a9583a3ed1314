import { checkOptions, isClassList, isNumber } from '../../declarations/checks.js';
import { declareClass, type AutoConfigurationOptions } from '../../declarations/class-declaration.js';
import { classDecorator } from '../decorators.js';

/**
 * Marks a library's configuration class or module. It is global, is applied once however often it
 * is reached, and its defaults yield to the application's own.
 */
export function AutoConfiguration(options: AutoConfigurationOptions = {}): ClassDecorator {
  return classDecorator('AutoConfiguration', (type) => {
    checkOptions(options, { before: isClassList, after: isClassList, order: isNumber });
    // Whether it is a module is known only later: @Module() may be applied after this.
    const declaration = declareClass(type);
    declaration.autoConfiguration = options;
    declaration.configuration = true;
  });
}
