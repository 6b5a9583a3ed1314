import { segmentsOf, wordsOf } from '../names/property-names.js';
import { convert } from './conversion.js';
import { booleanOf, isSet, textOf } from './values.js';

// This file defines which values mean on and off to a condition. A condition accepts a few more words than a conversion
// to a boolean does.

const isEnableWord = (word: string | undefined): boolean => word === 'enable' || word === 'enabled';

/** Whether a name is that of a switch, such as `cache.enabled`, `ENABLE_CACHE` or `features.enableCache`. */
export function isSwitch(name: string): boolean {
  const words = wordsOf(name);
  return isEnableWord(words[0]) || isEnableWord(words.at(-1)) || wordsOf(segmentsOf(name).at(-1) ?? '')[0] === 'enable';
}

/**
 * Reads a value as a word for on or for off. `none` means off only for a switch, since it is often an ordinary setting.
 */
export function switchWordOf(name: string, value: unknown): boolean | undefined {
  const boolean = booleanOf(value);
  if (boolean !== undefined || typeof value !== 'string') return boolean;
  const word = value.trim().toLowerCase();
  if (isEnableWord(word)) return true;
  return word === 'disable' || word === 'disabled' || (word === 'none' && isSwitch(name)) ? false : undefined;
}

/** Whether a value that is set turns off a condition that has no `havingValue`. */
export function meansOff(name: string, value: unknown): boolean {
  const word = switchWordOf(name, value);
  if (word !== undefined || typeof value !== 'string') return word === false;
  return textOf(value) === 'NaN' || (/^\s*[[,]/.test(value) && !isSet(convert(value, 'list')));
}
