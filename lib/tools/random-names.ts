/**
 * Removes the random part of names. Nest and its packages make up a token or a class name in each process: a UUID for a config
 * loader without a namespace, and 21 hexadecimal digits for a mixin, a queue or the options of a configurable module.
 */
export const withoutRandomParts = (text: string): string =>
  text.replace(/[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}|(?<=CONFIGURABLE_MODULE_OPTIONS\[)\w+|[\da-f]{20,}/g, '…');
