import type { Condition } from 'nestjs-conditional';

/** A condition of our own. Its message goes into the report, so it leaves the URL out. */
export function onPostgresUrl(name: string): Condition {
  return (context) => {
    const url = context.property(name);
    const matched = typeof url === 'string' && /^\s*postgres(ql)?:\/\//i.test(url);
    return { matched, message: `property "${name}" is ${matched ? 'a' : 'not a'} PostgreSQL URL` };
  };
}
