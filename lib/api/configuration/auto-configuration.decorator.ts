import { checkOptions, isClassList, isNumber } from '../../declarations/checks.js';
import { declareClass, type AutoConfigurationOptions } from '../../declarations/class-declaration.js';
import { classDecorator } from '../decorators.js';

/**
 * Marks a library's configuration class or module as an auto-configuration. An auto-configuration is global and is
 * applied once, however often it is imported. Its defaults yield to those of the application.
 */
export function AutoConfiguration(options: AutoConfigurationOptions = {}): ClassDecorator {
  return classDecorator('AutoConfiguration', (type) => {
    checkOptions(options, { before: isClassList, after: isClassList, order: isNumber });
    // Whether the class is a module is known only later, because @Module() may be applied after this decorator.
    const declaration = declareClass(type);
    declaration.autoConfiguration = options;
    declaration.configuration = true;
  });
}
