/**
 * Returns a promise that rejects with the first uncaught error. Node would otherwise print that error with any values
 * in it.
 */
export function strayError(): Promise<never> {
  return new Promise((_, reject) => process.on('uncaughtException', reject).on('unhandledRejection', reject));
}
