import type { Product } from '../products/product.js';

/** The application's interface to storage, and the token that it injects. */
export abstract class StorageAccess {
  /** Creates or replaces the product. Once this resolves, the product is on disk. */
  abstract save(product: Product): Promise<void>;

  abstract find(id: string): Promise<Product | undefined>;
}
