import { z } from 'zod';

/** Refuses what a database would not give back unchanged. */
const text = z
  .string()
  .regex(/\S/, 'Must not be blank')
  .refine((value) => !value.includes('\0'), 'Must not contain NUL')
  .refine((value) => !/\p{Surrogate}/u.test(value), 'Must be well-formed Unicode');

export const idSchema = text.max(255);

export const productSchema = z.object({
  id: idSchema.refine((id) => id !== '.' && id !== '..', 'Must not be "." or "..", which no URL can have in its path'),
  name: text.max(1_000),
  priceCents: z.int().nonnegative(),
});

export type Product = z.infer<typeof productSchema>;
