import { unescape } from 'node:querystring';
import { HttpStatus } from '@nestjs/common';
import { type Product, productSchema } from '../../products/product.js';
import type { StorageAccess } from '../../storage/storage-access.js';
import { StorageError } from '../storage-error.js';
import { type LoopInterceptor, MIRRORED_BY } from './loop-interceptor.js';

const TIMEOUT_MS = 5_000;

/** Stores in another instance of this service, through its routes. No error has any part of the URL. */
export class HttpStorageAccess implements StorageAccess {
  constructor(
    private readonly url: string,
    private readonly loops: LoopInterceptor,
  ) {}

  async save(product: Product): Promise<void> {
    const { status } = await this.request('products', JSON.stringify(product));
    if (status === HttpStatus.LOOP_DETECTED)
      throw new StorageError("The mirror's URL leads back to this service. Give the URL of another deployment.");
    // A login page or a catch-all route answers 200, and has saved nothing.
    if (status !== HttpStatus.CREATED) throw new StorageError(`The mirror answered ${status} instead of 201.`);
  }

  async find(id: string): Promise<Product | undefined> {
    const { status, text } = await this.request(`products/${encodeURIComponent(id)}`);
    if (status === HttpStatus.NOT_FOUND) return undefined;
    if (status !== HttpStatus.OK) throw new StorageError(`The mirror answered ${status} instead of 200.`);
    return productSchema.parse(JSON.parse(text));
  }

  private async request(path: string, body?: string): Promise<{ status: number; text: string }> {
    // An unescaped "/", "?" or "#" in a password moves the rest of it, up to the "@", out of the credentials.
    const url = URL.canParse(this.url) ? new URL(this.url) : undefined;
    if (!url || `${url.pathname}${url.search}${url.hash}`.includes('@'))
      throw new StorageError("The mirror's URL is malformed. Check it, and percent-encode its user and password.");

    const headers = new Headers({ 'content-type': 'application/json', [MIRRORED_BY]: this.loops.header });
    if (url.username || url.password) {
      const credentials = Buffer.from(unescape(`${url.username}:${url.password}`));
      headers.set('authorization', `Basic ${credentials.toString('base64')}`);
    }
    const target = `${url.origin}${url.pathname.replace(/\/*$/, '/')}${path}${url.search}`;
    const signal = AbortSignal.timeout(TIMEOUT_MS);
    try {
      // Following a redirect would turn the POST into a GET, or send the product to another host.
      const response = await fetch(target, {
        method: body ? 'POST' : 'GET',
        headers,
        body,
        signal,
        redirect: 'manual',
      });
      return { status: response.status, text: await response.text() };
    } catch (error) {
      if (signal.aborted) throw new StorageError(`The mirror did not answer within ${TIMEOUT_MS / 1_000} seconds.`);
      const code = (error as { cause?: { code?: string } }).cause?.code;
      throw new StorageError(`The mirror cannot be reached${code ? ` (${code})` : ''}.`);
    }
  }
}
