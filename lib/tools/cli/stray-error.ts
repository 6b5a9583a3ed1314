/** Rejects with the first error that nothing catches, which Node would print with any values in it. */
export function strayError(): Promise<never> {
  return new Promise((_, reject) => process.on('uncaughtException', reject).on('unhandledRejection', reject));
}
