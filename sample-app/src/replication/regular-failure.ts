/** Mirroring failed in the regular storage, and the mirror is not to blame. */
export class RegularFailure extends Error {}

export function onRegular<T>(query: Promise<T>): Promise<T> {
  return query.catch((cause: unknown) => Promise.reject(new RegularFailure(String(cause), { cause })));
}
