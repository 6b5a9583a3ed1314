import { z } from 'zod';

/** Refuses what a database would not give back unchanged. */
const text = z
  .string()
  .regex(/\S/, 'Must not be blank')
  .refine((value) => !value.includes('\0'), 'Must not contain NUL')
  .refine((value) => !/\p{Surrogate}/u.test(value), 'Must be well-formed Unicode');

export const productSchema = z.object({
  id: text.max(255),
  name: text.max(1_000),
  priceCents: z.int().nonnegative(),
});

export type Product = z.infer<typeof productSchema>;
