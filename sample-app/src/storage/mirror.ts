import type { Product } from '../products/product.js';

export interface MirroringStatus {
  /** How much the mirror has not confirmed. */
  pending: number;
  state: 'connecting' | 'connected' | 'failing';
  /** A description of the present fault, if there is one. */
  problem?: string;
}

/** Brings saves to a second storage in the background. */
export abstract class Mirror {
  /** Announces a product that the regular storage has saved. It returns at once and never throws. */
  abstract saved(product: Product): void;

  abstract status(): Promise<MirroringStatus>;
}
